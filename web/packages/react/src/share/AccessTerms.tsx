import type { Client } from "@guestpass/client";
import type { ReactNode } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { rolesWith } from "./AccessFields.js";
import type { SharePartProps } from "./part.js";
import { Badge } from "./Row.js";
import { Time } from "./Time.js";
import { roleName } from "./wording.js";

interface AccessTermsProps extends Pick<SharePartProps, "options"> {
  access: Pick<Client, "role" | "accessEndsAt" | "lastSignInAt">;
}

/** What a row of either list says of the access. No sign-in on record is not "never", so it gets no words. */
export function AccessTerms({ options, access }: AccessTermsProps): ReactNode {
  const t = useDialogWords();
  const { role, accessEndsAt, lastSignInAt } = access;
  const isOnlyRole = options.data !== undefined && rolesWith(options, role).length === 1;
  return (
    <>
      {!isOnlyRole && <Badge tone="accent">{roleName(t, role)}</Badge>}
      {accessEndsAt && <Time at={accessEndsAt} phrase={(time) => t("clients.ends", { time })} />}
      {lastSignInAt && <Time at={lastSignInAt} phrase={(time) => t("dialog.signedIn", { time })} />}
    </>
  );
}
