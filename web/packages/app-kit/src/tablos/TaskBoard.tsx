import { Circle, CircleCheck, CircleDot } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { TaskComments } from "../comments/TaskComments";
import { EmptyState } from "../ui/EmptyState";
import type { Tablo, Task } from "./queries";

const COLUMNS = [
  { status: "todo", icon: <Circle size={16} className="text-muted" /> },
  { status: "doing", icon: <CircleDot size={16} className="text-accent" /> },
  { status: "done", icon: <CircleCheck size={16} className="text-success" /> },
] as const;

interface TaskBoardProps {
  tablo: Tablo;
  taskControls?: (task: Task) => ReactNode;
}

export function TaskBoard({ tablo: { id, tasks }, taskControls }: TaskBoardProps): ReactNode {
  const { t } = useTranslation("kit");
  if (tasks.length === 0) return <EmptyState>{t("tablos.noTasks")}</EmptyState>;
  return (
    <div className="grid grid-cols-1 gap-4 md:grid-cols-3">
      {COLUMNS.map(({ status, icon }) => {
        const column = tasks.filter((task) => task.status === status);
        return (
          <section key={status} className="rounded-xl bg-sunken p-3">
            <h2 className="flex items-center gap-2 px-1 pt-1 pb-3 text-sm font-semibold">
              {icon}
              {t(`tablos.status.${status}`)}
              <span className="ml-auto font-normal text-muted">{column.length}</span>
            </h2>
            <ul className="space-y-2">
              {column.map((task) => (
                <li
                  key={task.id}
                  className="rounded-lg border border-line bg-surface p-3 text-sm wrap-anywhere shadow-xs"
                >
                  <p>{task.title}</p>
                  {taskControls?.(task)}
                  <TaskComments tabloId={id} task={task} />
                </li>
              ))}
            </ul>
          </section>
        );
      })}
    </div>
  );
}
