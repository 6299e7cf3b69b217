import createFetchClient from "openapi-fetch";

import type { paths } from "./schema.js";
import { send } from "./send.js";
import type {
  AppInfo,
  BulkRequest,
  BulkResults,
  ChangeClientRequest,
  ChangeClientResult,
  ClientAccountPage,
  ClientAccountQuery,
  ClientPage,
  ClientQuery,
  EventPage,
  FlushResult,
  Health,
  InviteOptions,
  InvitePage,
  InviteQuery,
  InviteRequest,
  InviteResult,
  Me,
  Member,
  PageQuery,
  PasswordPolicy,
  RequestOptions,
  SetupDetails,
  SetupRequest,
  SetupResult,
  Success,
  TabloUser,
} from "./types.js";

type AccessToken = string | null | undefined;

export interface GuestpassClientOptions {
  /** Where the API is served, without `/api/v1`. */
  baseUrl: string;
  /** The user's Supabase access token, or `OPERATOR_TOKEN`. Asked before each call that needs one. */
  getAccessToken?: () => AccessToken | Promise<AccessToken>;
  /** Beside the operator's token: the id of the user with whose rights the admin routes are called. */
  actingUser?: string;
  /** By default 15 seconds for a read, and 60 for a write, which may be a bulk of 500. */
  timeoutMs?: number;
  fetch?: (request: Request) => Promise<Response>;
}

/** One method for each route. Each rejects with a `GuestpassError`. */
export interface GuestpassClient {
  invite: (tabloId: string, body: InviteRequest) => Promise<InviteResult>;
  bulkInvite: (tabloId: string, body: BulkRequest) => Promise<BulkResults>;
  /** An expired invite comes back with a new id. */
  resendInvite: (tabloId: string, inviteId: number) => Promise<InviteResult>;
  cancelInvite: (tabloId: string, inviteId: number) => Promise<Success>;
  removeClient: (tabloId: string, userId: string) => Promise<Success>;
  /** What is left out stays as it is. An `accessEndsAt` of null lifts the end. */
  changeClient: (tabloId: string, userId: string, body: ChangeClientRequest) => Promise<ChangeClientResult>;
  getInviteOptions: (tabloId: string, options?: RequestOptions) => Promise<InviteOptions>;
  listPendingInvites: (tabloId: string, page?: InviteQuery & RequestOptions) => Promise<InvitePage>;
  listClients: (tabloId: string, page?: ClientQuery & RequestOptions) => Promise<ClientPage>;
  listEvents: (tabloId: string, page?: PageQuery & RequestOptions) => Promise<EventPage>;
  /** Checks a link without spending it. */
  getSetupDetails: (token: string, options?: RequestOptions) => Promise<SetupDetails>;
  /** Makes no session: sign in with the `email` that it returns. */
  completeSetup: (token: string, body: SetupRequest) => Promise<SetupResult>;
  /** For a link with `hasAccount`, signed in as that member. Rejects with `forbidden` for anyone else. */
  acceptInvite: (token: string) => Promise<SetupResult>;
  /** Has a new link mailed in place of an expired one. */
  renewSetupLink: (token: string) => Promise<Success>;
  getPasswordPolicy: (options?: RequestOptions) => Promise<PasswordPolicy>;
  /** Rejects with `weak_password` where `completeSetup` would, before asking Auth. */
  checkPassword: (body: { password: string }) => Promise<Success>;
  getApp: (options?: RequestOptions) => Promise<AppInfo>;
  /** For the operator, like the next four. */
  listAllClients: (query?: ClientAccountQuery & RequestOptions) => Promise<ClientAccountPage>;
  /** Deletes the account, and its address wherever guestpass holds it. */
  eraseClient: (userId: string) => Promise<Success>;
  /** The same by address, which also works once the account is gone. */
  eraseClientByEmail: (email: string) => Promise<Success>;
  /** Makes the client a member. */
  promoteClient: (userId: string) => Promise<Success>;
  /** Does the timed work, and sends the mail that is due. */
  flushMail: () => Promise<FlushResult>;
  /** What the signed-in client or member is, and what access they have to `tabloId`. */
  getMe: (query?: { tabloId?: string } & RequestOptions) => Promise<Me>;
  /** Makes the signed-in client a member, where `CLIENT_SIGN_UP` allows it. Refresh their session afterwards. */
  promoteSelf: () => Promise<Success>;
  /** The main app's guard. Rejects with `client_not_allowed` for a client. */
  getMember: (options?: RequestOptions) => Promise<Member>;
  /** Who the caller is to this tablo. Rejects with `forbidden` for a stranger, and for a missing tablo. */
  guardTablo: (tabloId: string, options?: RequestOptions) => Promise<TabloUser>;
  getHealth: (options?: RequestOptions) => Promise<Health>;
  getReadiness: (options?: RequestOptions) => Promise<Health>;
}

const TABLO = "/api/v1/client-invites/{tabloId}";
const CLIENTS = "/api/v1/clients";
const SETUP = "/api/v1/client-invites/setup/{token}";

export function createGuestpassClient({
  baseUrl,
  getAccessToken,
  actingUser,
  timeoutMs,
  fetch,
}: GuestpassClientOptions): GuestpassClient {
  const options = {
    baseUrl,
    fetch: fetch ?? ((request: Request) => globalThis.fetch(request)),
    // The page that calls may have a setup token in its address.
    referrerPolicy: "no-referrer",
  } as const;
  const anyone = createFetchClient<paths>(options);
  const user = createFetchClient<paths>(options);
  user.use({
    async onRequest({ request }) {
      const accessToken = await getAccessToken?.();
      if (accessToken) request.headers.set("authorization", `Bearer ${accessToken}`);
      if (actingUser) request.headers.set("x-acting-user", actingUser);
    },
  });
  const readMs = timeoutMs ?? 15_000;
  const writeMs = timeoutMs ?? 60_000;

  return {
    invite: (tabloId, body) =>
      send((signal) => user.POST(TABLO, { params: { path: { tabloId } }, body, signal }), writeMs),
    bulkInvite: (tabloId, body) =>
      send((signal) => user.POST(`${TABLO}/bulk`, { params: { path: { tabloId } }, body, signal }), writeMs),
    resendInvite: (tabloId, inviteId) =>
      send(
        (signal) =>
          user.POST(`${TABLO}/{inviteId}/resend`, { params: { path: { tabloId, inviteId } }, signal }),
        writeMs,
      ),
    cancelInvite: (tabloId, inviteId) =>
      send(
        (signal) => user.DELETE(`${TABLO}/{inviteId}`, { params: { path: { tabloId, inviteId } }, signal }),
        writeMs,
      ),
    removeClient: (tabloId, userId) =>
      send(
        (signal) =>
          user.DELETE(`${TABLO}/clients/{userId}`, { params: { path: { tabloId, userId } }, signal }),
        writeMs,
      ),
    changeClient: (tabloId, userId, body) =>
      send(
        (signal) =>
          user.PATCH(`${TABLO}/clients/{userId}`, { params: { path: { tabloId, userId } }, body, signal }),
        writeMs,
      ),

    getInviteOptions: (tabloId, read) =>
      send(
        (signal) => user.GET(`${TABLO}/options`, { params: { path: { tabloId } }, signal }),
        readMs,
        read?.signal,
      ),
    listPendingInvites: (tabloId, page) =>
      send(
        (signal) => user.GET(`${TABLO}/pending`, { params: listParams(tabloId, page), signal }),
        readMs,
        page?.signal,
      ),
    listClients: (tabloId, page) =>
      send(
        (signal) => user.GET(`${TABLO}/clients`, { params: listParams(tabloId, page), signal }),
        readMs,
        page?.signal,
      ),
    listEvents: (tabloId, page) =>
      send(
        (signal) => user.GET(`${TABLO}/events`, { params: listParams(tabloId, page), signal }),
        readMs,
        page?.signal,
      ),

    getSetupDetails: (token, read) =>
      send((signal) => anyone.GET(SETUP, { params: { path: { token } }, signal }), readMs, read?.signal),
    completeSetup: (token, body) =>
      send((signal) => anyone.POST(SETUP, { params: { path: { token } }, body, signal }), writeMs),
    acceptInvite: (token) =>
      send((signal) => user.POST(`${SETUP}/accept`, { params: { path: { token } }, signal }), writeMs),
    renewSetupLink: (token) =>
      send((signal) => anyone.POST(`${SETUP}/renew`, { params: { path: { token } }, signal }), writeMs),
    getPasswordPolicy: (read) =>
      send((signal) => anyone.GET("/api/v1/password-policy", { signal }), readMs, read?.signal),
    checkPassword: (body) =>
      send((signal) => anyone.POST("/api/v1/password-policy/check", { body, signal }), readMs),
    getApp: (read) => send((signal) => anyone.GET("/api/v1/app", { signal }), readMs, read?.signal),

    listAllClients: ({ signal: callerSignal, ...query } = {}) =>
      send((signal) => user.GET(CLIENTS, { params: { query }, signal }), readMs, callerSignal),
    eraseClient: (userId) =>
      send((signal) => user.DELETE(`${CLIENTS}/{userId}`, { params: { path: { userId } }, signal }), writeMs),
    eraseClientByEmail: (email) =>
      send((signal) => user.DELETE(CLIENTS, { params: { query: { email } }, signal }), writeMs),
    promoteClient: (userId) =>
      send(
        (signal) => user.POST(`${CLIENTS}/{userId}/promote`, { params: { path: { userId } }, signal }),
        writeMs,
      ),
    flushMail: () => send((signal) => user.POST("/api/v1/mail/flush", { signal }), writeMs),

    getMe: ({ signal: callerSignal, ...query } = {}) =>
      send((signal) => user.GET("/api/v1/me", { params: { query }, signal }), readMs, callerSignal),
    promoteSelf: () => send((signal) => user.POST("/api/v1/me/promote", { signal }), writeMs),
    getMember: (read) => send((signal) => user.GET("/api/v1/guard/main", { signal }), readMs, read?.signal),
    guardTablo: (tabloId, read) =>
      send(
        (signal) => user.GET("/api/v1/guard/tablo/{tabloId}", { params: { path: { tabloId } }, signal }),
        readMs,
        read?.signal,
      ),
    getHealth: (read) => send((signal) => anyone.GET("/healthz", { signal }), readMs, read?.signal),
    getReadiness: (read) => send((signal) => anyone.GET("/readyz", { signal }), readMs, read?.signal),
  };
}

function listParams(
  tabloId: string,
  { limit, cursor, q, order }: ClientQuery = {},
): { path: { tabloId: string }; query: ClientQuery } {
  return { path: { tabloId }, query: { limit, cursor, q, order } };
}
