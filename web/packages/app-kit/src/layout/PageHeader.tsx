import type { ReactNode } from "react";

import { PageTitle } from "./PageTitle";

interface PageHeaderProps {
  title: string;
  description?: string;
  action?: ReactNode;
}

export function PageHeader({ title, description, action }: PageHeaderProps): ReactNode {
  return (
    <div className="mb-8 flex flex-wrap items-start justify-between gap-4">
      <PageTitle title={title} />
      <div className="min-w-0 wrap-anywhere">
        <h1 className="text-2xl font-semibold tracking-tight sm:text-3xl">{title}</h1>
        {description && <p className="mt-1.5 text-muted">{description}</p>}
      </div>
      {action}
    </div>
  );
}
