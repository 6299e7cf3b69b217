import { ArrowLeft } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Link, useParams } from "react-router";

import { useUser } from "../auth/useSession";
import { PageHeader } from "../layout/PageHeader";
import { Loaded } from "../ui/Loaded";
import { useTablo } from "./queries";
import { TaskBoard } from "./TaskBoard";

/** The tablo that the route's `:tabloId` names. */
export function TabloView({ action }: { action?: ReactNode }): ReactNode {
  const { t } = useTranslation("kit");
  const { tabloId = "" } = useParams();
  const { email = "" } = useUser();
  const query = useTablo(tabloId);
  return (
    <>
      <Link to="/" className="gp-link mb-4 inline-flex items-center gap-1.5">
        <ArrowLeft size={16} />
        {t("tablos.title")}
      </Link>
      <Loaded query={query}>
        {(tablo) =>
          tablo ? (
            <>
              <PageHeader title={tablo.name} description={tablo.description} action={action} />
              <TaskBoard tablo={tablo} />
            </>
          ) : (
            <PageHeader title={t("tablos.missingTitle")} description={t("tablos.missingBody", { email })} />
          )
        }
      </Loaded>
    </>
  );
}
