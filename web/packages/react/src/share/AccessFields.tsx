// The role and the end date, which are set on inviting and changed later.

import type { ReactNode, Ref } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { dayOf, LATEST_DAY } from "./days.js";
import { Field } from "./Field.js";
import type { SharePartProps } from "./part.js";
import { roleName } from "./wording.js";

interface RoleFieldProps extends Pick<SharePartProps, "options"> {
  /** A client's present role, which may be one that is no longer on offer. Without it, naming none is offered. */
  current?: string;
  value: string;
  onChange: (role: string) => void;
}

/** Nothing where there is no choice. */
export function RoleField({ options, current, value, onChange }: RoleFieldProps): ReactNode {
  const t = useDialogWords();
  const pageWords = usePageWords();
  if (!options.data && options.errorUpdateCount > 0) {
    return (
      <div className="gp-field">
        <p className="gp-note" role="alert">
          {t("terms.rolesFailed")}
        </p>
        <Button
          variant="secondary"
          isSmall
          isPending={options.isFetching}
          onClick={() => void options.refetch()}
        >
          {pageWords("retry")}
        </Button>
      </div>
    );
  }
  const roles = rolesWith(options, current);
  const [first = "", second] = roles;
  if (second === undefined) return null;
  const hint = value ? undefined : t("terms.defaultRoleHint", { role: roleName(t, first) });
  return (
    <Field label={t("terms.role")} hint={hint}>
      {(control) => (
        <select {...control} value={value} onChange={(event) => onChange(event.target.value)}>
          {current === undefined && <option value="">{t("terms.defaultRole")}</option>}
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

export function rolesWith(options: SharePartProps["options"], current: string | undefined): string[] {
  return [...new Set([...(options.data?.roles ?? []), ...(current ? [current] : [])])];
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
