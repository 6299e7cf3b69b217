import type { InviteOptions } from "@guestpass/client";
import type { UseQueryResult } from "@tanstack/react-query";

import type { Actions } from "./useActions.js";

/** What each part of the share dialog is given. */
export interface SharePartProps {
  tabloId: string;
  options: UseQueryResult<InviteOptions>;
  actions: Actions;
}
