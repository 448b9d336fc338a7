import { render } from "preact";
import { discoverWallets } from "./session/wallets.ts";
import { App } from "./shell/app.tsx";

const root = document.getElementById("app");
if (!root) throw new Error("The page has no element #app.");

discoverWallets();
render(<App />, root);
