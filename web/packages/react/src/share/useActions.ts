import { useState } from "react";

import type { Notice } from "./Notices.js";

/** What the admin has set going, and what came of it. Both outlive the rows, the tabs and the open dialog. */
export interface Actions {
  notices: Notice[];
  show: (notices: Notice[]) => void;
  /**
   * Starts an action, unless one of that name is running. It takes the notices away but for `kept`, so that
   * "invited" never lingers over "cancelled". Its own go beside those of any action that ended meanwhile.
   */
  run: (name: string, action: () => Promise<Notice[]>, kept?: Notice[]) => void;
  isRunning: (name: string) => boolean;
}

export function useActions(): Actions {
  const [notices, show] = useState<Notice[]>([]);
  const [running, setRunning] = useState<string[]>([]);
  const isRunning = (name: string): boolean => running.includes(name);

  const run: Actions["run"] = (name, action, kept = []) => {
    if (isRunning(name)) return;
    show(kept);
    setRunning((names) => [...names, name]);
    void action()
      .then((outcome) => show((shown) => [...shown, ...outcome]))
      .finally(() => setRunning((names) => names.filter((other) => other !== name)));
  };
  return { notices, show, run, isRunning };
}
