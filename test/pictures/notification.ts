// Firefox's own pop-up, for a push that a contract's event caused.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseEther } from "viem";
import { startChains } from "../../devnet/chains.ts";
import { probePort } from "../../devnet/ports.ts";
import { startProgram } from "../../devnet/program.ts";
import { relayerReady } from "../../devnet/relayer.ts";
import { type Keep, startTogether } from "../../devnet/teardown.ts";
import { deploy, write } from "../../devnet/transactions.ts";
import { startRelayer } from "../../relayer/app/relayer.ts";
import { createClient } from "../../sdk/client.ts";
import { launchFirefox } from "../support/firefox.ts";
import { openSite } from "../support/hubless.ts";
import { borrower, channels, owner } from "../support/month/index.ts";
import { scratchFolder } from "../support/process.ts";
import { compile } from "../support/solidity.ts";
import { eventually } from "../support/wait.ts";
import { connectTestAccount, press } from "../support/web-app.ts";
import { AS_SMALL_PNG, convert } from "./image-magick.ts";
import { liquidations } from "./trigger.ts";

const ICON = readFileSync(new URL("../../web/public/icon-192.png", import.meta.url), "base64");

/** The browser's window is on the left of the screen, and its pop-ups appear in the strip on the right. */
const SCREEN = "3840x1600x24";
const STRIP = "1100x1600+2740+0";

async function startLending(keep: Keep) {
  const { base, pushService } = keep(await openSite());
  const [chain] = keep(await startChains(0)).chains;
  const { chainId, rpc } = chain;
  const pool = await deploy(chain, owner, compile(new URL("Pool.sol", import.meta.url))("Pool"), []);
  const { address: channel, name } = channels.lending;
  const { url } = keep(
    await startRelayer({
      ...base,
      // The pop-up names the port, so it is the usual one if that is free.
      port: await probePort(4000).catch(() => base.port),
      chains: [{ chainId, rpc, confirmations: 0, pollIntervalMs: 100 }],
      channels: [{ address: channel, name, icon: `data:image/png;base64,${ICON}` }],
      triggers: [liquidations(channel, chainId, pool.address)],
    }),
  );
  await relayerReady(url);
  const client = createClient({ url, signer: borrower });
  await client.subscribe(channel);
  const liquidate = () => write(chain, owner, pool, "liquidate", [borrower.address, parseEther("1.8")]);
  return { url, pushService, client, liquidate };
}

/** Waits until something is painted in the strip and has stopped changing, and cuts it out of the black screen. */
function popUpOn(screen: string): Promise<Buffer> {
  const cutOut = [`xwd:${screen}`, "-crop", STRIP, "+repage", "-trim"];
  let last: Buffer | undefined;
  return eventually(async () => {
    if (Number(await convert(...cutOut, "-format", "%k", "info:")) < 50) return false;
    const before = last;
    last = await convert(...cutOut, ...AS_SMALL_PNG);
    return before?.equals(last) ? last : false;
  });
}

export async function notification(): Promise<Buffer> {
  const { picture, stop } = await startTogether(async (keep) => {
    const { url, pushService, client, liquidate } = await startLending(keep);
    const folder = scratchFolder();
    const screen = ["-displayfd", "1", "-nolisten", "tcp", "-br", "-fbdir", folder, "-screen", "0", SCREEN];
    const { ready } = keep(await startProgram("Xvfb", screen, { ready: /^(\d+)\n/m }));
    const firefox = await launchFirefox(pushService, {
      headless: false,
      args: ["--width=900", "--height=700"],
      env: { DISPLAY: `:${ready[1]}`, GDK_BACKEND: "x11", GDK_SCALE: "2", DBUS_SESSION_BUS_ADDRESS: "disabled:" },
      extraPrefsFirefox: { "ui.prefersReducedMotion": 1 },
    });
    keep({ stop: () => firefox.close() });

    const page = await firefox.newPage();
    await connectTestAccount(page, `${url}/#/devices`, 2);
    await press(page, "Turn on push");
    await eventually(async () => (await client.devices()).length > 0);
    await liquidate();
    await page.waitForFunction(async () => (await (await navigator.serviceWorker.ready).getNotifications()).length, {
      polling: 50,
    });
    return { picture: await popUpOn(join(folder, "Xvfb_screen0")) };
  });
  await stop();
  return picture;
}
