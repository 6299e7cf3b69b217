import { AuthField } from "@guestpass/auth-ui";
import type { Factor } from "@supabase/supabase-js";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, type SyntheticEvent, useState } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { verifyCode } from "./authCalls.js";
import { describeAuthFailure } from "./refusals.js";

/** Asks for the code of one of the user's authenticator apps. */
export function CodeForm({ factors }: { factors: [Factor, ...Factor[]] }): ReactNode {
  const { auth, queries } = useSetup();
  const t = usePageWords();
  const [factorId, setFactorId] = useState(factors[0].id);
  const [text, setText] = useState("");
  const [isIncomplete, setIncomplete] = useState(false);
  const verify = useMutation({ mutationFn: (code: string) => verifyCode(auth, factorId, code) }, queries);

  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    // Apps show the code in two groups.
    const code = text.replace(/\s/g, "");
    const isComplete = /^\d{6}$/.test(code);
    setIncomplete(!isComplete);
    if (isComplete && !verify.isPending) verify.mutate(code);
  }

  const failure = verify.error ? describeAuthFailure(t, verify.error) : undefined;
  return (
    <form className="gp-form" method="post" noValidate onSubmit={submit}>
      {factors.length > 1 && (
        <label className="gp-field">
          <span className="gp-label">{t("code.factor")}</span>
          <select className="gp-input" value={factorId} onChange={(event) => setFactorId(event.target.value)}>
            {factors.map(({ id, friendly_name: name }, place) => (
              <option key={id} value={id}>
                {name?.trim() ? name : place + 1}
              </option>
            ))}
          </select>
        </label>
      )}
      <AuthField
        label={t("code.label")}
        name="code"
        inputMode="numeric"
        autoComplete="one-time-code"
        autoFocus
        required
        value={text}
        error={isIncomplete ? t("code.required") : failure}
        onChange={(event) => setText(event.target.value)}
      />
      <Button type="submit" isPending={verify.isPending}>
        {t("code.submit")}
      </Button>
    </form>
  );
}
