import type { Client, ChangeClientRequest } from "@guestpass/client";
import { useChangeClient } from "@guestpass/client/react";
import { type ReactNode, type SyntheticEvent, useEffect, useRef, useState } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { Button } from "../ui/Button.js";
import { EndField, RoleField } from "./AccessFields.js";
import { dayOf, endOf, isUsableEnd } from "./days.js";
import type { SharePartProps } from "./part.js";
import { failureNotice } from "./wording.js";

interface AccessFormProps extends SharePartProps {
  client: Client;
  onClose: () => void;
}

/** Changes a client's role and end date. Only what was edited is sent, so an end keeps its time of day. */
export function AccessForm({ client, options, tabloId, actions, onClose }: AccessFormProps): ReactNode {
  const { userId, email } = client;
  const t = useDialogWords();
  const change = useChangeClient(tabloId);
  const [name, label] = [`change ${userId}`, t("clients.changeFor", { email })];
  const form = useRef<HTMLFormElement>(null);
  const endInput = useRef<HTMLInputElement>(null);
  const [before] = useState({
    role: client.role,
    lastDay: client.accessEndsAt ? dayOf(new Date(client.accessEndsAt)) : "",
  });
  const [role, setRole] = useState(before.role);
  const [lastDay, setLastDay] = useState(before.lastDay);
  const [isEndInvalid, setEndInvalid] = useState(false);
  useEffect(() => {
    form.current?.querySelector<HTMLElement>("select, input")?.focus();
  }, []);

  function editLastDay(day: string): void {
    setEndInvalid(false);
    setLastDay(day);
  }

  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    if (endInput.current && !isUsableEnd(endInput.current)) {
      setEndInvalid(true);
      endInput.current.focus();
      return;
    }
    const edits: ChangeClientRequest = {};
    if (role !== before.role) edits.role = role;
    if (lastDay !== before.lastDay) edits.accessEndsAt = lastDay ? endOf(lastDay) : null;
    if (Object.keys(edits).length === 0) {
      onClose();
      return;
    }
    actions.run(name, () =>
      change.mutateAsync({ userId, ...edits }).then(
        () => {
          onClose();
          return [{ variant: "success", text: t("clients.changed", { email }) }];
        },
        (error: unknown) => [failureNotice(t, error, label)],
      ),
    );
  }

  return (
    <form ref={form} className="gp-terms" aria-label={label} noValidate onSubmit={submit}>
      <div className="gp-columns">
        <RoleField options={options} current={before.role} value={role} onChange={setRole} />
        <EndField inputRef={endInput} value={lastDay} isInvalid={isEndInvalid} onChange={editLastDay} />
      </div>
      <div className="gp-actions">
        {before.lastDay && (
          <Button variant="secondary" isSmall onClick={() => editLastDay("")}>
            {t("clients.noEnd")}
          </Button>
        )}
        <Button variant="secondary" isSmall onClick={onClose}>
          {t("clients.discard")}
        </Button>
        <Button type="submit" isSmall isPending={actions.isRunning(name)}>
          {t("clients.save")}
        </Button>
      </div>
    </form>
  );
}
