// Each list's `data` is the items of all the pages fetched so far.

import { useInfiniteQuery, type UseInfiniteQueryResult } from "@tanstack/react-query";

import type { GuestpassError } from "../error.js";
import type {
  Client,
  ClientAccount,
  ClientQuery,
  Invite,
  InviteEvent,
  InviteQuery,
  RequestOptions,
} from "../types.js";
import { keys, retry } from "./cache.js";
import { useGuestpass } from "./provider.js";

type List<Item> = UseInfiniteQueryResult<Item[], GuestpassError>;

const POLL_MS = 2000;

/** Polls while a mail is queued, so that its delivery state settles by itself. */
export function usePendingInvites(tabloId: string, { q }: Pick<ClientQuery, "q"> = {}): List<Invite> {
  const client = useGuestpass();
  return useList({
    queryKey: [...keys.tablo(tabloId), "pending"],
    q,
    fetchPage: (page) => client.listPendingInvites(tabloId, page),
    itemsOf: (page) => page.invites,
    isUnsettled: (invite) => invite.delivery === "queued",
  });
}

/** Polls in the same way while a notification is queued. */
export function useClients(
  tabloId: string,
  { q, order }: Pick<ClientQuery, "q" | "order"> = {},
): List<Client> {
  const client = useGuestpass();
  return useList({
    queryKey: [...keys.tablo(tabloId), "clients", ...(order ? [order] : [])],
    q,
    fetchPage: (page) => client.listClients(tabloId, { ...page, order }),
    itemsOf: (page) => page.clients,
    isUnsettled: ({ delivery }) => delivery === "queued",
  });
}

export function useEvents(tabloId: string): List<InviteEvent> {
  const client = useGuestpass();
  return useList({
    queryKey: [...keys.tablo(tabloId), "events"],
    fetchPage: (page) => client.listEvents(tabloId, page),
    itemsOf: (page) => page.events,
  });
}

/** For the operator: the clients of every tablo, or the one with this address. */
export function useAllClients({ email }: { email?: string } = {}): List<ClientAccount> {
  const client = useGuestpass();
  return useList({
    queryKey: [...keys.accounts, email ?? ""],
    fetchPage: (page) => client.listAllClients({ ...page, email: email === "" ? undefined : email }),
    itemsOf: (page) => page.clients,
  });
}

interface ListOptions<Page, Item> {
  queryKey: readonly string[];
  /** The rows of one search stay until those of the next have come. */
  q?: string;
  fetchPage: (page: InviteQuery & RequestOptions) => Promise<Page>;
  itemsOf: (page: Page) => Item[];
  isUnsettled?: (item: Item) => boolean;
}

function useList<Page extends { nextCursor: string | null }, Item>({
  queryKey,
  q,
  fetchPage,
  itemsOf,
  isUnsettled,
}: ListOptions<Page, Item>): List<Item> {
  const search = q ? { q } : undefined;
  return useInfiniteQuery({
    queryKey: search ? [...queryKey, search] : queryKey,
    queryFn: ({ pageParam, signal }) => fetchPage({ ...search, cursor: pageParam, signal }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.nextCursor,
    select: ({ pages }) => pages.flatMap(itemsOf),
    refetchInterval: ({ state }) =>
      isUnsettled && state.data?.pages.flatMap(itemsOf).some(isUnsettled) ? POLL_MS : false,
    placeholderData: (rows, last) =>
      queryKey.every((part, index) => part === last?.queryKey[index]) ? rows : undefined,
    retry,
  });
}
