export { env, nested } from "../../../../e2e/support/env";
export { mailedLink, mailedText } from "../../../../e2e/support/inbox";
export * from "../../../../e2e/support/stack";
export {
  AUTH,
  breakRequests,
  type Fault,
  faults,
  INVITES,
  record,
  REST,
} from "../../../../e2e/support/network";
export { renderApp } from "./renderApp";
