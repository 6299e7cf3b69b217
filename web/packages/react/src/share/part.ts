import type { InviteOptions } from "@guestpass/client";

import type { Notice } from "./Notices.js";

/** What each part of the share dialog is given. */
export interface SharePartProps {
  tabloId: string;
  /** Undefined until the API has answered. */
  options: InviteOptions | undefined;
  onOutcome: (notices: Notice[]) => void;
}
