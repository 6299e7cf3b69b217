import { isWellFormed } from "../addresses/cells.js";
import { readAddresses } from "../addresses/parseAddresses.js";
import { type Answers, type Reading, type Recipient, recipientsOf } from "../addresses/reading.js";
import { written } from "../addresses/writing.js";

export interface AddressFile extends Reading {
  name: string;
}

/** An invitation as it stands in the form. An empty field is left to the API. */
export interface Draft {
  addresses: string;
  /** Those whose addresses are not in the box. */
  files: AddressFile[];
  answers: Answers;
  locale: string;
  role: string;
  /** As a date input holds it. */
  lastDay: string;
  message: string;
  /** Nothing was edited since the last invitation went. */
  isJustSent: boolean;
}

export interface DraftProps {
  draft: Draft;
  onEdit: (change: Partial<Draft> | ((current: Draft) => Partial<Draft>)) => void;
}

export const EMPTY_DRAFT: Draft = {
  addresses: "",
  files: [],
  answers: {},
  locale: "",
  role: "",
  lastDay: "",
  message: "",
  isJustSent: false,
};

/** Puts the files' addresses into the box as a plain list, unless that would hide something from the admin. */
export function withFiles(draft: Draft, added: AddressFile[]): Partial<Draft> {
  const readings = [readAddresses(draft.addresses), ...added];
  const isPlain = readings.every(({ questions, remarks }) => questions.length + remarks.length === 0);
  const addresses = isPlain ? asList(recipientsOf(readings.flatMap(({ entries }) => entries))) : undefined;
  return addresses === undefined ? { files: [...draft.files, ...added] } : { addresses };
}

/**
 * The form once `sent` has been answered. Those `left` stay in the box with their terms, to be corrected and
 * sent again, and so does whatever was entered meanwhile.
 */
export function afterSending(current: Draft, sent: Draft, left: Recipient[]): Partial<Draft> {
  if (current === sent && left.length === 0) return { ...EMPTY_DRAFT, isJustSent: true };
  const list = asList(left) ?? asList(left.filter(({ text }) => isWellFormed(text)));
  const lines = `\n${current.addresses}\n`;
  const typed = lines.replace(`\n${sent.addresses}\n`, "\n").slice(1, -1);
  return {
    addresses: [list, typed].filter(Boolean).join("\n"),
    files: current.files.filter((file) => !sent.files.includes(file)),
    isJustSent: current === sent,
  };
}

/** Undefined if the box would then offer other addresses, as a mistyped row may without its header. */
function asList(recipients: Recipient[]): string | undefined {
  const sendable = (all: Recipient[]): string =>
    all.flatMap(({ text }) => (isWellFormed(text) ? text : [])).join();
  const list = recipients.map(written).join("\n");
  return sendable(recipientsOf(readAddresses(list).entries)) === sendable(recipients) ? list : undefined;
}
