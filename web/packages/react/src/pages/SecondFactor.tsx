import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import { ASKED_ONCE } from "../queryClient.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Page } from "../ui/Page.js";
import { Spinner } from "../ui/Spinner.js";
import { listAuthenticators } from "./authCalls.js";
import { CodeForm } from "./CodeForm.js";
import { Unreachable } from "./Unreachable.js";

interface SecondFactorProps {
  /** For someone who has no authenticator app, and has verified another factor elsewhere. */
  onRetry: () => void;
  note?: string;
  footer?: ReactNode;
}

/** A right code gives the session a new access token, on which the page that shows this tries again. */
export function SecondFactor({ onRetry, note, footer }: SecondFactorProps): ReactNode {
  const { auth, session, queries } = useSetup();
  const t = usePageWords();
  const factors = useQuery(
    {
      queryKey: ["factors", session.current?.user.id],
      queryFn: () => listAuthenticators(auth),
      ...ASKED_ONCE,
    },
    queries,
  );
  if (factors.isPending) return <Spinner />;
  if (factors.isError) return <Unreachable onRetry={() => void factors.refetch()} footer={footer} />;

  const [first, ...others] = factors.data;
  function retry(): void {
    void factors.refetch();
    onRetry();
  }
  return (
    <Page title={t(first ? "code.title" : "gate.secondFactor.title")} footer={footer}>
      {note && <p>{note}</p>}
      {first ? (
        <CodeForm factors={[first, ...others]} />
      ) : (
        <>
          <p>{t("gate.secondFactor.body")}</p>
          <Button onClick={retry}>{t("retry")}</Button>
        </>
      )}
    </Page>
  );
}
