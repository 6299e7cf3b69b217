import { readAddresses } from "../addresses/parseAddresses.js";
import { type Answers, chosenEntries, type Reading } from "../addresses/reading.js";

export interface AddressFile extends Reading {
  name: string;
}

/** An invitation as it stands in the form. An empty field is left to the API. */
export interface Draft {
  addresses: string;
  /** Those whose addresses are not in the box. */
  files: AddressFile[];
  answers: Answers;
  /** Undefined for the dialog's own language. */
  locale?: string;
  role: string;
  /** As a date input holds it. */
  lastDay: string;
  message: string;
}

export interface DraftProps {
  draft: Draft;
  onEdit: (change: Partial<Draft>) => void;
}

export const EMPTY_DRAFT: Draft = {
  addresses: "",
  files: [],
  answers: {},
  role: "",
  lastDay: "",
  message: "",
};

/** Puts the files' addresses into the box as a plain list, unless that would answer a question for the admin. */
export function withFiles(draft: Draft, added: AddressFile[]): Partial<Draft> {
  const readings = [readAddresses(draft.addresses), ...added];
  if (readings.some(({ questions }) => questions.length > 0)) return { files: [...draft.files, ...added] };
  return { addresses: chosenEntries(readings.flatMap(({ entries }) => entries)).join("\n") };
}
