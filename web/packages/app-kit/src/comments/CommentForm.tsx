import { type ReactNode, type SubmitEvent, useId, useState } from "react";
import { useTranslation } from "react-i18next";

import type { Task } from "../tablos/queries";
import { Button } from "../ui/Button";
import { isRefusal, usePostComment } from "./queries";

/** The table's own limit. */
const MAX_LENGTH = 2000;

export function CommentForm({ task }: { task: Task }): ReactNode {
  const { t } = useTranslation("kit");
  const id = useId();
  const post = usePostComment(task.id);
  const [text, setText] = useState("");
  const [error, setError] = useState<"required" | "tooLong" | "readOnly" | "unconfirmed">();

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
      onError: (failure) => setError(isRefusal(failure) ? "readOnly" : "unconfirmed"),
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
        aria-describedby={error ? `${id}-error ${id}-readers` : `${id}-readers`}
        readOnly={post.isPending}
        value={text}
        onChange={(event) => setText(event.target.value)}
      />
      <p id={`${id}-readers`} className="gp-note">
        {t(task.is_internal ? "comments.readers.team" : "comments.readers.everyone")}
      </p>
      {error && (
        <p id={`${id}-error`} className="gp-note" role="alert">
          {t(error === "unconfirmed" ? error : `comments.${error}`, { max: MAX_LENGTH })}
        </p>
      )}
      <Button type="submit" isSmall isPending={post.isPending}>
        {t("comments.submit")}
      </Button>
    </form>
  );
}
