export { createGuestpassClient, type GuestpassClient, type GuestpassClientOptions } from "./client.js";
export { GuestpassError, type GuestpassErrorCode } from "./error.js";
export type * from "./types.js";
