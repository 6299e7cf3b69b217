import { MessageSquare } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslation } from "react-i18next";

import { useUser } from "../auth/useSession";
import { Loaded } from "../ui/Loaded";
import { CommentForm } from "./CommentForm";
import { type Comment, useCanComment, useComments } from "./queries";

interface TaskCommentsProps {
  tabloId: string;
  task: { id: number; title: string };
}

/** Folded away, and fetched, until they are wanted. */
export function TaskComments(props: TaskCommentsProps): ReactNode {
  const { t } = useTranslation("kit");
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button
        type="button"
        className="gp-link mt-1.5 gap-1.5 text-xs"
        aria-label={t("comments.titleFor", { task: props.task.title })}
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        <MessageSquare size={14} />
        {t("comments.title")}
      </button>
      {isOpen && <Thread {...props} />}
    </>
  );
}

function Thread({ tabloId, task }: TaskCommentsProps): ReactNode {
  const { t } = useTranslation("kit");
  const comments = useComments(task.id);
  const canComment = useCanComment(tabloId);
  return (
    <div className="mt-2 space-y-3 border-t border-line pt-3">
      <Loaded query={comments}>
        {(rows) =>
          rows.length === 0 ? (
            <p className="text-muted">{t("comments.empty")}</p>
          ) : (
            <ul className="space-y-3">
              {rows.map((comment) => (
                <CommentItem key={comment.id} comment={comment} />
              ))}
            </ul>
          )
        }
      </Loaded>
      <Loaded query={canComment}>
        {(isAllowed) =>
          isAllowed ? <CommentForm taskId={task.id} /> : <p className="gp-note">{t("comments.readOnly")}</p>
        }
      </Loaded>
    </div>
  );
}

function CommentItem({ comment }: { comment: Comment }): ReactNode {
  const { t, i18n } = useTranslation("kit");
  const user = useUser();
  const name = comment.author?.name ?? t("comments.unnamed");
  const time = new Date(comment.created_at).toLocaleString(i18n.language, {
    dateStyle: "medium",
    timeStyle: "short",
  });
  return (
    <li>
      <p className="text-xs text-muted">
        <bdi>{comment.author_id === user.id ? t("comments.you") : name}</bdi>
        {" · "}
        <time dateTime={comment.created_at}>{time}</time>
      </p>
      <p className="whitespace-pre-wrap">{comment.body}</p>
    </li>
  );
}
