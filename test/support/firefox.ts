import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import puppeteer, { type Browser, type LaunchOptions } from "puppeteer-core";
import { skipWithout } from "./prerequisite.ts";

const executablePath = [
  process.env.FIREFOX ?? "",
  ...(process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => [join(folder, "firefox-esr"), join(folder, "firefox")]),
  "/Applications/Firefox.app/Contents/MacOS/firefox",
].find((path) => existsSync(path));

/** For node:test's `skip` option: `test("…", { skip: withoutFirefox() }, …)`. */
export const withoutFirefox = () =>
  skipWithout(executablePath, "Firefox", "Get it with `apt install firefox-esr`, or set FIREFOX to its path.");

/** Starts Firefox, by default headless, with the local push service in place of Mozilla's and notifications allowed. */
export function launchFirefox(pushService: { webSocketUrl: string }, options: LaunchOptions = {}): Promise<Browser> {
  return puppeteer.launch({
    ...options,
    browser: "firefox",
    executablePath,
    timeout: 120_000,
    // Without this, a release build ignores the setting that turns off its remote settings.
    env: { ...process.env, ...options.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1" },
    extraPrefsFirefox: {
      ...options.extraPrefsFirefox,
      "dom.push.serverURL": pushService.webSocketUrl,
      "dom.push.testing.allowInsecureServerURL": true,
      "dom.push.connection.enabled": true,
      "permissions.default.desktop-notification": 1,
      // A headless machine has no notification daemon.
      "alerts.useSystemBackend": false,

      // Puppeteer's profile turns off updates and telemetry. These are the background requests that remain.
      "services.settings.server": "data:,#remote-settings-dummy/v1",
      "network.captive-portal-service.enabled": false,
      "network.connectivity-service.enabled": false,
      "network.dns.disablePrefetch": true,
      "network.trr.mode": 5,
      "browser.region.network.url": "",
      "media.gmp-manager.updateEnabled": false,
      "extensions.systemAddon.update.enabled": false,
    },
  });
}
