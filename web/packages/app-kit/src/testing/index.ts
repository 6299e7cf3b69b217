export { env } from "../../../../e2e/support/env";
export { mailedLink } from "../../../../e2e/support/inbox";
export * from "../../../../e2e/support/stack";
export { AUTH, breakRequests, type Fault, faults, INVITES, record, REST } from "./network";
export { renderApp } from "./renderApp";
