import { cpSync } from "node:fs";

// A service worker must come from the site's own origin. Copying it here keeps it at the package's version.
cpSync(new URL(import.meta.resolve("belfry-client/service-worker")), new URL("public/sw.js", import.meta.url));

export default {};
