import { render } from "preact";
import { discoverWallets } from "./session/wallets.ts";
import { App } from "./shell/app.tsx";
import { applyBrandColor } from "./shell/brand.tsx";

const root = document.getElementById("app");
if (!root) throw new Error("The page has no element #app.");

applyBrandColor();
discoverWallets();
render(<App />, root);
