// The role and the end date, which are set on inviting and changed later.

import type { ReactNode, Ref } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { dayOf, LATEST_DAY } from "./days.js";
import { Field } from "./Field.js";
import { roleName } from "./wording.js";

interface RoleFieldProps {
  roles: string[];
  value: string;
  onChange: (role: string) => void;
  /** Offers to name no role, which gives a newcomer the first and leaves a known client theirs. */
  isOptional?: boolean;
}

/** Nothing where there is no choice. */
export function RoleField({ roles, value, onChange, isOptional = false }: RoleFieldProps): ReactNode {
  const t = useDialogWords();
  const [first = "", second] = roles;
  if (second === undefined) return null;
  const hint = value ? undefined : t("terms.defaultRoleHint", { role: roleName(t, first) });
  return (
    <Field label={t("terms.role")} hint={hint}>
      {(control) => (
        <select {...control} value={value} onChange={(event) => onChange(event.target.value)}>
          {isOptional && <option value="">{t("terms.defaultRole")}</option>}
          {roles.map((role) => (
            <option key={role} value={role}>
              {roleName(t, role)}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface EndFieldProps {
  value: string;
  onChange: (day: string) => void;
  isInvalid: boolean;
  inputRef: Ref<HTMLInputElement>;
}

export function EndField({ value, onChange, isInvalid, inputRef }: EndFieldProps): ReactNode {
  const t = useDialogWords();
  return (
    <Field
      label={t("terms.end")}
      hint={t("terms.endHint")}
      error={isInvalid ? t("terms.endInvalid") : undefined}
    >
      {(control) => (
        <input
          {...control}
          ref={inputRef}
          type="date"
          min={dayOf(new Date())}
          max={LATEST_DAY}
          value={value}
          onChange={(event) => onChange(event.target.value)}
        />
      )}
    </Field>
  );
}
