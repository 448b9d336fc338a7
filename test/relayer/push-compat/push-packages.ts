import { createRequire, registerHooks } from "node:module";
import { Socket } from "node:net";

// The socket package needs ethers 5 as its peer, and this repository's own is 6.
registerHooks({
  resolve: (specifier, context, next) =>
    next(
      specifier === "ethers" && context.parentURL?.includes("@pushprotocol/socket/") ? "ethers5" : specifier,
      context,
    ),
});

// axios would otherwise send to a proxy that the machine names.
process.env.no_proxy = "*";
process.env.npm_config_no_proxy = "*";

const require = createRequire(import.meta.url);
export const push: typeof import("@pushprotocol/restapi") = require("@pushprotocol/restapi");
export const pushSocket: typeof import("@pushprotocol/socket") = require("@pushprotocol/socket");

/**
 * Keeps this process on loopback, and gives the list of other hosts that it tried. With `localPort`, what goes to the
 * stock `localhost:4000` arrives there instead.
 */
export function confineToLoopback(localPort?: number): string[] {
  const refused: string[] = [];
  const { connect } = Socket.prototype;
  Socket.prototype.connect = function (this: Socket, ...args: unknown[]): Socket {
    const [first, second] = args.flat();
    const target = (typeof first === "object" ? first : { host: typeof second === "string" ? second : undefined }) as {
      host?: string;
      port?: number | string;
    };
    const host = target.host ?? "localhost";
    if (!["localhost", "127.0.0.1", "::1"].includes(host)) {
      refused.push(host);
      throw new Error(`A test tried to reach ${host}.`);
    }
    // The host stays, so that the name is resolved as it is for a user.
    if (localPort && host === "localhost" && Number(target.port) === 4000) target.port = localPort;
    return Reflect.apply(connect, this, args);
  };
  return refused;
}
