import { type ReactNode, useEffect, useState } from "react";

import { useDialogWords } from "../strings/dialog/index.js";

/** How long the typing must pause before the API is asked. */
const PAUSE_MS = 250;
/** The API's limit. */
const MAX_LENGTH = 320;

export function SearchField({ onSearch }: { onSearch: (q: string) => void }): ReactNode {
  const label = useDialogWords()("dialog.search");
  const [text, setText] = useState<string>();
  useEffect(() => {
    if (text === undefined) return undefined;
    const timer = setTimeout(() => onSearch(text.trim()), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text, onSearch]);

  return (
    <input
      type="search"
      className="gp-input"
      aria-label={label}
      placeholder={label}
      autoCapitalize="none"
      spellCheck={false}
      maxLength={MAX_LENGTH}
      value={text ?? ""}
      onChange={(event) => setText(event.target.value)}
    />
  );
}
