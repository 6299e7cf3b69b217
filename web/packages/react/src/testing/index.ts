export { env, nested } from "../../../../e2e/support/env.js";
export { mailedLink, mailedText } from "../../../../e2e/support/inbox.js";
export * from "../../../../e2e/support/network.js";
export * from "../../../../e2e/support/stack.js";
export { createSupabase, newToken, openShareDialog, renderInHost } from "./host.js";
