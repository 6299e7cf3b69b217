// Each list's `data` is the items of all the pages fetched so far.

import { useInfiniteQuery, type UseInfiniteQueryResult } from "@tanstack/react-query";

import type { GuestpassError } from "../error.js";
import type { Client, ClientAccount, Invite, InviteEvent, PageQuery, RequestOptions } from "../types.js";
import { keys, retry } from "./cache.js";
import { useGuestpass } from "./provider.js";

type List<Item> = UseInfiniteQueryResult<Item[], GuestpassError>;

const POLL_MS = 2000;

/** Polls while a mail is queued, so that its delivery state settles by itself. */
export function usePendingInvites(tabloId: string): List<Invite> {
  const client = useGuestpass();
  return useList({
    queryKey: [...keys.tablo(tabloId), "pending"],
    fetchPage: (page) => client.listPendingInvites(tabloId, page),
    itemsOf: (page) => page.invites,
    isUnsettled: (invite) => invite.delivery === "queued",
  });
}

export function useClients(tabloId: string): List<Client> {
  const client = useGuestpass();
  return useList({
    queryKey: [...keys.tablo(tabloId), "clients"],
    fetchPage: (page) => client.listClients(tabloId, page),
    itemsOf: (page) => page.clients,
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
  fetchPage: (page: PageQuery & RequestOptions) => Promise<Page>;
  itemsOf: (page: Page) => Item[];
  isUnsettled?: (item: Item) => boolean;
}

function useList<Page extends { nextCursor: string | null }, Item>({
  queryKey,
  fetchPage,
  itemsOf,
  isUnsettled,
}: ListOptions<Page, Item>): List<Item> {
  return useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam, signal }) => fetchPage({ cursor: pageParam, signal }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.nextCursor,
    select: ({ pages }) => pages.flatMap(itemsOf),
    refetchInterval: ({ state }) =>
      isUnsettled && state.data?.pages.flatMap(itemsOf).some(isUnsettled) ? POLL_MS : false,
    retry,
  });
}
