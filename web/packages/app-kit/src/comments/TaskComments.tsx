import { MessageSquare } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslation } from "react-i18next";

import { useUser } from "../auth/useSession";
import { useServices } from "../services";
import type { Task } from "../tablos/queries";
import { Loaded } from "../ui/Loaded";
import { CommentForm } from "./CommentForm";
import { type Comment, useCanComment, useComments } from "./queries";

interface TaskCommentsProps {
  tabloId: string;
  task: Task;
}

/** Fetched once they are unfolded. Folding only hides them, which keeps a draft. */
export function TaskComments(props: TaskCommentsProps): ReactNode {
  const { t } = useTranslation("kit");
  const [isOpen, setOpen] = useState<boolean>();
  return (
    <>
      <button
        type="button"
        className="gp-link mt-1.5 gap-1.5 text-xs pointer-coarse:min-h-11"
        aria-label={t("comments.titleFor", { task: props.task.title })}
        aria-expanded={isOpen ?? false}
        onClick={() => setOpen(!isOpen)}
      >
        <MessageSquare size={14} />
        {t("comments.title")}
      </button>
      {isOpen !== undefined && <Thread {...props} isOpen={isOpen} />}
    </>
  );
}

function Thread({ isOpen, ...props }: TaskCommentsProps & { isOpen: boolean }): ReactNode {
  const { t } = useTranslation("kit");
  const comments = useComments(props.task.id, isOpen);
  const { view } = useServices();
  return (
    <div hidden={!isOpen} className="mt-2 space-y-3 border-t border-line pt-3">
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
      {view === "preview" ? <p className="gp-note">{t("comments.inPreview")}</p> : <Reply {...props} />}
    </div>
  );
}

function Reply({ tabloId, task }: TaskCommentsProps): ReactNode {
  const { t } = useTranslation("kit");
  return (
    <Loaded query={useCanComment(tabloId)}>
      {(isAllowed) =>
        isAllowed ? <CommentForm task={task} /> : <p className="gp-note">{t("comments.readOnly")}</p>
      }
    </Loaded>
  );
}

function CommentItem({ comment }: { comment: Comment }): ReactNode {
  const { t, i18n } = useTranslation("kit");
  const user = useUser();
  const { view } = useServices();
  const isOwn = comment.author_id === user.id && view !== "preview";
  const name = comment.author?.name ?? t("comments.unnamed");
  const time = new Date(comment.created_at).toLocaleString(i18n.language, {
    dateStyle: "medium",
    timeStyle: "short",
  });
  return (
    <li>
      <p className="text-xs text-muted">
        <bdi>{isOwn ? t("comments.you") : name}</bdi>
        {" · "}
        <time dateTime={comment.created_at}>{time}</time>
      </p>
      <p className="whitespace-pre-wrap">{comment.body}</p>
    </li>
  );
}
