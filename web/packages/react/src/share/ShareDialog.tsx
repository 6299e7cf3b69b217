"use client";

import { AuthInfoBanner } from "@guestpass/auth-ui";
import { UserPlus } from "lucide-react";
import {
  cloneElement,
  type ComponentType,
  type HTMLAttributes,
  type MouseEvent,
  type ReactElement,
  type ReactNode,
  useEffect,
  useState,
} from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import type { ShareWindowProps } from "./ShareWindow.js";

export interface ShareDialogProps {
  /** The id of the project, board or case to share. */
  tabloId: string;
  /** Your own button, which must pass on `onClick`. By default one that says "Share". */
  trigger?: ReactElement;
  /** The URL of your guests' page as a preview of this tablo. With it, the dialog links to "View as client". */
  previewHref?: string;
}

/** A chunk of its own, so that an app's other pages do without it. */
const loadWindow = (): Promise<{ ShareWindow: ComponentType<ShareWindowProps> }> =>
  import("./ShareWindow.js");

/** A button, and the dialog that it opens: invite clients, and manage their invitations and access. */
export function ShareDialog({ tabloId, trigger, previewHref }: ShareDialogProps): ReactNode {
  const { session, locale } = useSetup();
  const t = usePageWords();
  const [loaded, setLoaded] = useState<Awaited<ReturnType<typeof loadWindow>> | "failed">();
  const [opener, setOpener] = useState<HTMLElement>();
  const [isOpen, setOpen] = useState(false);
  useEffect(() => {
    // Ahead of the first press, which tries again and reports a failure.
    loadWindow().then(setLoaded, () => undefined);
  }, []);

  const button = (trigger ?? (
    <Button lang={locale}>
      <UserPlus size={18} />
      {t("share")}
    </Button>
  )) as ReactElement<HTMLAttributes<HTMLElement>>;

  function open(event: MouseEvent<HTMLElement>): void {
    button.props.onClick?.(event);
    if (event.defaultPrevented) return;
    setOpener(event.currentTarget);
    setOpen(true);
    loadWindow().then(setLoaded, () => setLoaded("failed"));
  }

  const isReady = typeof loaded === "object";
  return (
    <>
      {cloneElement(button, { onClick: open, "aria-haspopup": "dialog", "aria-expanded": isOpen && isReady })}
      {loaded === "failed" && <AuthInfoBanner variant="error">{t("auth.unreachable")}</AuthInfoBanner>}
      {isReady && opener && (
        <loaded.ShareWindow
          // Nothing that was typed or fetched carries over to another subject or another user.
          key={`${session.current?.user.id ?? ""} ${tabloId}`}
          tabloId={tabloId}
          previewHref={previewHref}
          isOpen={isOpen}
          opener={opener}
          onClose={() => setOpen(false)}
        />
      )}
    </>
  );
}
