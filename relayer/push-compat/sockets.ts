import { Server, type Socket } from "socket.io";
import type { Account } from "../../sdk/address.ts";
import type { Channel } from "../../sdk/api-types.ts";
import { FormatError } from "../../sdk/format-error.ts";
import { networkOf } from "../api/abuse/network.ts";
import type { Api, ApiContext } from "../api/context.ts";
import type { PushCompatSettings } from "../config/push-compat.ts";
import { StreamHub, type StreamListener } from "../inbox/stream/hub.ts";
import { findChannel } from "../registry/directory.ts";
import { readCaip } from "./addresses.ts";
import { PUBLIC_ORIGINS, toFeed } from "./feeds.ts";

const EVENTS = { inbox: "userFeeds", spam: "userSpamFeeds" } as const;

/** Lets anybody follow the public part of any account's boxes over socket.io. */
export async function serveSockets(api: Api, context: ApiContext, settings: PushCompatSettings): Promise<void> {
  const { db, log, config } = context;
  // A hub of its own, with no allowance per account: strangers could use up any such allowance.
  const hub = await StreamHub.start(context, { log, streamsPerAccount: Number.POSITIVE_INFINITY });
  const io = new Server(api.server, {
    transports: ["websocket"],
    serveClient: false,
    connectTimeout: 10_000,
    // Clients have nothing to say.
    maxHttpBufferSize: 1024,
  });
  api.addHook("preClose", async () => {
    io.engine.close();
    await hub.stop();
  });

  // The events of a burst are handed over together, and so share one look-up for each channel.
  const lookUps = new Map<Account, Promise<Channel | undefined>>();
  const lookUp = (address: Account): Promise<Channel | undefined> => {
    const found =
      lookUps.get(address) ??
      findChannel(db, address)
        // A notification without its channel's icon is better than none.
        .catch(() => undefined)
        .finally(() => lookUps.delete(address));
    lookUps.set(address, found);
    return found;
  };
  const listenerFor = (socket: Socket, account: Account): StreamListener => {
    let sent: Promise<unknown> = Promise.resolve();
    return {
      event(event, row) {
        if (event.type !== "notification" || !row || !PUBLIC_ORIGINS.includes(row.origin)) return undefined;
        const channel = lookUp(row.channel);
        sent = sent.then(async () => socket.emit(EVENTS[event.box], toFeed(row, account, await channel)));
        return undefined;
      },
      end: () => socket.conn.close(),
    };
  };

  // Behind a proxy every socket has the proxy's address.
  const takePlace = places(settings.sockets, config.trustProxy.length > 0 ? settings.sockets : settings.socketsPerIp);
  const connect = async (socket: Socket): Promise<void> => {
    // Its close event would never come, and its place would never be given back.
    if (socket.conn.readyState !== "open") throw new RangeError("The connection has closed.");
    const closed = new Promise((resolve) => socket.conn.once("close", resolve));
    void closed.then(takePlace(networkOf(socket.handshake.address)));

    const { address, mode } = socket.handshake.query;
    // A stream that listens to everything opens a chat socket too, and fails as a whole if that one is refused.
    if (mode === "chat") return;
    const account = readCaip(String(address)).address;
    void closed.then(await hub.subscribe(account, undefined, listenerFor(socket, account)));
  };

  io.use((socket, next) => {
    connect(socket).then(
      () => next(),
      (err: unknown) => {
        const isRefusal = err instanceof FormatError || err instanceof RangeError;
        if (!isRefusal) log.warn({ err }, "Could not open a socket");
        next(isRefusal ? err : new Error("The relayer could not open this socket. Connect again."));
      },
    );
  });
}

/** Gives a function that takes a place for a caller, and returns the way to give it back. */
function places(total: number, perCaller: number): (caller: string) => () => void {
  const taken = new Map<string, number>();
  let open = 0;
  const count = (caller: string, change: number): void => {
    const own = (taken.get(caller) ?? 0) + change;
    open += change;
    if (own === 0) taken.delete(caller);
    else taken.set(caller, own);
  };

  return (caller) => {
    if (open >= total) throw new RangeError(`This relayer has ${total} sockets open, its limit. Try again later.`);
    if (taken.get(caller) === perCaller) throw new RangeError(`You have ${perCaller} sockets open, the limit.`);
    count(caller, 1);
    return () => count(caller, -1);
  };
}
