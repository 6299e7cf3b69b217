// Names for the types that `schema.ts` takes from the OpenAPI document.

import type { components, operations } from "./schema.js";

type Schemas = components["schemas"];

export type AccessTerms = Schemas["AccessTerms"];
export type AppInfo = Schemas["AppInfo"];
export type BulkRequest = Schemas["BulkRequest"];
export type BulkResult = Schemas["BulkResult"];
export type BulkResults = Schemas["BulkResults"];
export type ChangeClientRequest = Schemas["ChangeClientRequest"];
export type ChangeClientResult = Schemas["ChangeClientResult"];
export type Client = Schemas["Client"];
export type ClientAccess = Schemas["ClientAccess"];
export type ClientAccount = Schemas["ClientAccount"];
export type ClientAccountPage = Schemas["ClientAccountPage"];
export type ClientAccountQuery = NonNullable<operations["list_all_clients"]["parameters"]["query"]>;
export type ClientPage = Schemas["ClientPage"];
export type ClientQuery = NonNullable<operations["list_clients"]["parameters"]["query"]>;
export type EventPage = Schemas["EventPage"];
export type FlushResult = Schemas["FlushResult"];
export type Health = Schemas["Health"];
export type Invite = Schemas["Invite"];
/** The document's `Event`, renamed so as not to hide the DOM's. */
export type InviteEvent = Schemas["Event"];
export type InviteMode = Schemas["InviteMode"];
export type InviteOptions = Schemas["InviteOptions"];
export type InvitePage = Schemas["InvitePage"];
export type InviteQuery = NonNullable<operations["list_pending"]["parameters"]["query"]>;
export type InviteRequest = Schemas["InviteRequest"];
export type InviteResult = Schemas["InviteResult"];
export type Me = Schemas["Me"];
export type Member = Schemas["Member"];
export type PageQuery = NonNullable<operations["list_events"]["parameters"]["query"]>;
export type PasswordPolicy = Schemas["PasswordPolicy"];
export type SetupDetails = Schemas["SetupDetails"];
export type SetupRequest = Schemas["SetupRequest"];
export type SetupResult = Schemas["SetupResult"];
export type Success = Schemas["Success"];
export type TabloUser = Schemas["TabloUser"];

export interface RequestOptions {
  signal?: AbortSignal;
}
