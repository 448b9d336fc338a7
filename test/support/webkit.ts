import { once } from "node:events";
import { globSync } from "node:fs";
import { createServer } from "node:http";
import { LOOPBACK, probePort } from "../../devnet/ports.ts";
import { startProgram } from "../../devnet/program.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { without } from "./prerequisite.ts";
import { scratchFolder } from "./process.ts";
import { eventually } from "./wait.ts";

export const withoutWebKit = () => without("WebKitWebDriver", "Xvfb");

/** The key of an element in an answer of W3C WebDriver. */
const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";

/**
 * Starts WebKitGTK, which has Safari's engine, on a display of its own. Whatever is not for 127.0.0.1 goes to a proxy that
 * passes nothing on, and is listed in `refused`.
 */
export function launchWebKit() {
  return startTogether(async (keep) => {
    const refused: string[] = [];
    const proxy = createServer((request, response) => {
      refused.push(request.url);
      response.writeHead(502).end();
    });
    proxy.on("connect", (request, socket) => {
      refused.push(request.url);
      socket.destroy();
    });
    await once(proxy.listen(0, LOOPBACK), "listening");
    keep({ stop: async () => void proxy.close() });
    const through = `${LOOPBACK}:${proxy.address().port}`;

    const screen = ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x900x24"];
    const { ready } = keep(await startProgram("Xvfb", screen, { ready: /^(\d+)\n/m }));
    const [home, port] = [scratchFolder(), await probePort(0)];
    const settings = [`PATH=${process.env.PATH}`, `HOME=${home}`, `DISPLAY=:${ready[1]}`, "NO_AT_BRIDGE=1"];
    const quiet = ["DBUS_SESSION_BUS_ADDRESS=disabled:", "WEBKIT_DISABLE_COMPOSITING_MODE=1"];
    // The driver prints nothing when it is ready.
    const driver = ["sh", "-c", `echo started && exec WebKitWebDriver --host=${LOOPBACK} --port=${port}`];
    keep(await startProgram("env", ["-i", ...settings, ...quiet, ...driver], { ready: /started/ }));

    async function command(method: string, path: string, body?: object) {
      const response = await fetch(`http://${LOOPBACK}:${port}${path}`, { method, body: JSON.stringify(body) });
      const { value } = await response.json();
      if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
      return value;
    }
    await eventually(() => command("GET", "/status"));
    const alwaysMatch = {
      "webkitgtk:browserOptions": {
        binary: globSync("/usr/lib/*/webkit2gtk-4.1/MiniBrowser")[0],
        args: ["--automation"],
      },
      proxy: { proxyType: "manual", httpProxy: through, sslProxy: through, noProxy: [LOOPBACK] },
    };
    const { sessionId } = await command("POST", "/session", { capabilities: { alwaysMatch } });
    keep({ stop: () => command("DELETE", `/session/${sessionId}`) });
    const act = (path: string, body = {}) => command("POST", `/session/${sessionId}/${path}`, body);

    return {
      refused,
      goto: (url: string) => act("url", { url }),
      evaluate: (expression: string) => act("execute/sync", { script: `return ${expression}`, args: [] }),
      /** Clicks the button or link that holds this text, once there is one. */
      press: (text: string) =>
        eventually(async () => {
          const found = await act("element", { using: "xpath", value: `(//button|//a)[contains(., "${text}")]` });
          await act(`element/${found[ELEMENT]}/click`);
        }),
      screenshot: (): Promise<string> => command("GET", `/session/${sessionId}/screenshot`),
    };
  });
}
