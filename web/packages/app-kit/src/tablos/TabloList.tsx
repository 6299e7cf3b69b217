import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "react-router";

import { PageHeader } from "../layout/PageHeader";
import { EmptyState } from "../ui/EmptyState";
import { Loaded } from "../ui/Loaded";
import { tabloPath, type TabloSummary, useTablos } from "./queries";

export function TabloList({ emptyText, action }: { emptyText: string; action?: ReactNode }): ReactNode {
  const { t } = useTranslation("kit");
  const query = useTablos();
  return (
    <>
      <PageHeader title={t("tablos.title")} action={action} />
      <Loaded query={query}>
        {(tablos) =>
          tablos.length === 0 ? (
            <EmptyState>{emptyText}</EmptyState>
          ) : (
            <ul className="grid grid-cols-1 gap-4 sm:grid-cols-2 lg:grid-cols-3">
              {tablos.map((tablo) => (
                <li key={tablo.id}>
                  <TabloCard tablo={tablo} />
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </>
  );
}

function TabloCard({ tablo }: { tablo: TabloSummary }): ReactNode {
  const { t } = useTranslation("kit");
  const total = tablo.tasks.length;
  const done = tablo.tasks.filter((task) => task.status === "done").length;
  return (
    <Link
      to={tabloPath(tablo.id)}
      className="flex h-full flex-col rounded-xl border border-line bg-surface p-5 wrap-anywhere shadow-xs hover:border-accent"
    >
      <h2 className="font-semibold">{tablo.name}</h2>
      <p className="mt-1 line-clamp-2 text-sm text-muted">{tablo.description}</p>
      <p className="mt-auto pt-6 text-xs text-muted">
        {total > 0 ? t("tablos.progress", { done, total }) : t("tablos.noTasks")}
      </p>
      <div className="mt-2 h-1.5 overflow-hidden rounded-full bg-sunken">
        <div
          className="h-full rounded-full bg-primary"
          style={{ width: `${total > 0 ? (100 * done) / total : 0}%` }}
        />
      </div>
    </Link>
  );
}
