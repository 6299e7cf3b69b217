import { type ReactNode, type SubmitEvent, useId, useState } from "react";
import { useTranslation } from "react-i18next";

import { Button } from "../ui/Button";
import { usePostComment } from "./queries";

/** The table's own limit. */
const MAX_LENGTH = 2000;
const REFUSED_BY_ROW_SECURITY = "42501";

export function CommentForm({ taskId }: { taskId: number }): ReactNode {
  const { t } = useTranslation("kit");
  const id = useId();
  const post = usePostComment(taskId);
  const [text, setText] = useState("");
  const [error, setError] = useState<"required" | "tooLong" | "readOnly" | "failed">();

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    const body = text.trim();
    if (!body || Array.from(body).length > MAX_LENGTH) {
      setError(body ? "tooLong" : "required");
      return;
    }
    setError(undefined);
    post.mutate(body, {
      onSuccess: () => setText(""),
      onError: ({ code }) => setError(code === REFUSED_BY_ROW_SECURITY ? "readOnly" : "failed"),
    });
  }

  return (
    <form className="gp-field" noValidate onSubmit={submit}>
      <label className="gp-label" htmlFor={id}>
        {t("comments.label")}
      </label>
      <textarea
        id={id}
        className="gp-input"
        aria-invalid={error && true}
        aria-describedby={error && `${id}-error`}
        readOnly={post.isPending}
        value={text}
        onChange={(event) => setText(event.target.value)}
      />
      {error && (
        <p id={`${id}-error`} className="gp-note" role="alert">
          {t(`comments.${error}`, { max: MAX_LENGTH })}
        </p>
      )}
      <Button type="submit" isSmall isPending={post.isPending}>
        {t("comments.submit")}
      </Button>
    </form>
  );
}
