import type { Api, ApiContext } from "../api/context.ts";
import type { PushCompatSettings } from "../config/push-compat.ts";
import { Problem } from "../support/problem.ts";
import { channelRoutes } from "./routes/channels.ts";
import { profileRoutes } from "./routes/profiles.ts";
import { userRoutes } from "./routes/users.ts";
import { writeRoutes } from "./routes/writes.ts";
import { serveSockets } from "./sockets.ts";

/** Speaks the dialect of Push Protocol's SDK, under `/apis` and `/socket.io`. */
export async function servePushDialect(api: Api, context: ApiContext, settings: PushCompatSettings): Promise<void> {
  await api.register(
    async (scope: Api) => {
      // The dialect is Push's to describe, so it stays out of our OpenAPI document.
      scope.addHook("onRoute", (route) => {
        route.schema = { ...route.schema, hide: true };
      });
      profileRoutes(scope, context);
      userRoutes(scope, context);
      channelRoutes(scope, context);
      writeRoutes(scope, context, settings);

      // Every preflight lands here too.
      const cors = { allowedHeaders: ["Content-Type", "X-JS-SDK-Version"] };
      scope.all("/*", { config: { cors } }, ({ method, url }) => {
        const scopeOfSupport = "Belfry speaks Push's notification calls only: no chat, video, spaces or profile edits.";
        throw new Problem(501, "not-supported", `${method} ${url.split("?")[0]} is not supported. ${scopeOfSupport}`);
      });
    },
    { prefix: "/apis" },
  );
  await serveSockets(api, context, settings);
}
