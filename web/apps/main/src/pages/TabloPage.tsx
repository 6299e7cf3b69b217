import { tabloPath, TabloView, useIsAdmin } from "@guestpass/app-kit";
import { ShareDialog } from "@guestpass/react";
import type { ReactNode } from "react";
import { useHref, useParams } from "react-router";

import { NewTaskDialog } from "./NewTaskDialog";
import { TaskVisibility } from "./TaskVisibility";

export function TabloPage(): ReactNode {
  const { tabloId = "" } = useParams();
  const isAdmin = useIsAdmin(tabloId);
  const previewHref = useHref(`${tabloPath(tabloId)}/preview`);
  const actions = (
    <div className="flex flex-wrap gap-2">
      <NewTaskDialog tabloId={tabloId} />
      {/* If the question fails the button shows, and the API decides. */}
      {(isAdmin.data ?? isAdmin.isError) && <ShareDialog tabloId={tabloId} previewHref={previewHref} />}
    </div>
  );
  return <TabloView action={actions} taskControls={(task) => <TaskVisibility task={task} />} />;
}
