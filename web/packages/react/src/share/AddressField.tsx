import { FileUp } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useRef } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { Field } from "./Field.js";

interface AddressFieldProps {
  value: string;
  onChange: (text: string) => void;
  onFiles: (files: File[]) => void;
}

export function AddressField({ value, onChange, onFiles }: AddressFieldProps): ReactNode {
  const t = useDialogWords();
  const picker = useRef<HTMLInputElement>(null);

  return (
    <div className="gp-addresses">
      <Field label={t("invite.label")} hint={t("invite.hint")}>
        {(control) => (
          <textarea
            {...control}
            placeholder={t("invite.placeholder")}
            inputMode="email"
            enterKeyHint="send"
            autoCapitalize="none"
            spellCheck={false}
            value={value}
            onChange={(event) => onChange(event.target.value)}
            onKeyDown={submitOnEnter}
          />
        )}
      </Field>
      <button type="button" className="gp-link" onClick={() => picker.current?.click()}>
        <FileUp size={15} />
        {t("file.choose")}
      </button>
      <input
        ref={picker}
        type="file"
        accept=".csv,.tsv,.txt,.vcf,text/*"
        multiple
        hidden
        onChange={({ target }) => {
          onFiles([...(target.files ?? [])]);
          // So that the same file can be chosen again.
          target.value = "";
        }}
      />
    </div>
  );
}

/** As in a one-line field. Shift+Enter starts a new line. */
function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>): void {
  if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}
