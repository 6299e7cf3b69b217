import { ArrowLeft } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Link, useParams } from "react-router";

import { useUser } from "../auth/useSession";
import { PageHeader } from "../layout/PageHeader";
import { useServices } from "../services";
import { Button } from "../ui/Button";
import { Loaded } from "../ui/Loaded";
import { tabloPath, type Task, useTablo } from "./queries";
import { TaskBoard } from "./TaskBoard";

interface TabloViewProps {
  action?: ReactNode;
  taskControls?: (task: Task) => ReactNode;
}

/** The tablo that the route's `:tabloId` names. */
export function TabloView({ action, taskControls }: TabloViewProps): ReactNode {
  const { t } = useTranslation("kit");
  const { tabloId = "" } = useParams();
  const { email = "" } = useUser();
  const { view, session } = useServices();
  const isPreview = view === "preview";
  const query = useTablo(tabloId);
  return (
    <>
      <Link
        to={isPreview ? tabloPath(tabloId) : "/"}
        className="gp-link mb-4 inline-flex items-center gap-1.5"
      >
        <ArrowLeft size={16} />
        {t(isPreview ? "leavePreview" : "tablos.title")}
      </Link>
      <Loaded query={query}>
        {(tablo) =>
          tablo ? (
            <>
              <PageHeader title={tablo.name} description={tablo.description} action={action} />
              <TaskBoard tablo={tablo} taskControls={taskControls} />
            </>
          ) : (
            <PageHeader
              title={t("tablos.missingTitle")}
              description={t("tablos.missingBody", { email })}
              action={
                <Button variant="secondary" onClick={() => void session.signOut("switching")}>
                  {t("switchAccount")}
                </Button>
              }
            />
          )
        }
      </Loaded>
    </>
  );
}
