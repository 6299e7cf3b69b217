import { AuthInfoBanner } from "@guestpass/auth-ui";
import { type UseInfiniteQueryResult, useQueryClient } from "@tanstack/react-query";
import type { ReactNode } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Spinner } from "../ui/Spinner.js";
import { SearchField } from "./SearchField.js";
import { failureNotice } from "./wording.js";

interface PagedListProps<T> {
  query: UseInfiniteQueryResult<T[]>;
  emptyText: string;
  children: (item: T) => ReactNode;
}

interface SearchedListProps<T> extends PagedListProps<T> {
  /** Undefined until there has been a search. */
  q: string | undefined;
  onSearch: (q: string) => void;
}

/** With a search field, unless there is nothing to search. */
export function SearchedList<T>({ q, onSearch, emptyText, ...list }: SearchedListProps<T>): ReactNode {
  const t = useDialogWords();
  return (
    <div className="gp-stack">
      {(q !== undefined || Boolean(list.query.data?.length)) && <SearchField onSearch={onSearch} />}
      <PagedList {...list} emptyText={q ? t("dialog.noMatch", { q }) : emptyText} />
    </div>
  );
}

/** Rows that are on screen stay when a refresh fails. */
export function PagedList<T>({ query, emptyText, children }: PagedListProps<T>): ReactNode {
  const t = useDialogWords();
  const pageWords = usePageWords();
  const queries = useQueryClient();
  if (query.isPending || (query.isPlaceholderData && query.data.length === 0)) return <Spinner />;
  const failure = <AuthInfoBanner variant="error">{failureNotice(t, query.error).text}</AuthInfoBanner>;
  if (query.data === undefined) {
    return (
      <div className="gp-stack">
        {failure}
        {/* Whatever failed with this list, such as the roles, is fetched again too. */}
        <Button variant="secondary" isSmall onClick={() => void queries.invalidateQueries()}>
          {pageWords("retry")}
        </Button>
      </div>
    );
  }
  return (
    <div className="gp-stack">
      {query.data.length > 0 ? (
        <ul className="gp-rows">{query.data.map(children)}</ul>
      ) : (
        <p className="gp-empty">{emptyText}</p>
      )}
      {query.isFetchNextPageError && failure}
      {query.hasNextPage && (
        <Button
          variant="secondary"
          isSmall
          isPending={query.isFetchingNextPage}
          onClick={() => void query.fetchNextPage()}
        >
          {t("dialog.more")}
        </Button>
      )}
    </div>
  );
}
