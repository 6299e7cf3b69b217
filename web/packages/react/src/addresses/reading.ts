// What was found in a text, and what is left for the admin to choose.

/** An address, or what was probably meant as one. */
export interface Recipient {
  text: string;
  name?: string;
}

export interface Entry extends Recipient {
  /** Without one, the entry always counts. */
  option?: Option;
  /** The address as it was typed, where `text` lacks what looks like a list marker: `-ann@x.test`. */
  withMarker?: string;
}

/** Some entries that the admin can take or leave together: a column, or one doubtful address. */
export interface Option {
  /** Stays the same while the text around it is edited. */
  id: string;
  /** Its first address. */
  sample: string;
  isDefault: boolean;
  /** For one address: it stands in the place of a name, or outside the list of people. */
  doubt?: "names" | "outside";
  /** Counted from 1. */
  column?: number;
  heading?: string;
}

export interface Question {
  /** With `unclear`, no option is a default, and one must be chosen before sending. */
  kind: "columns" | "unclear" | "names" | "outside" | "markers";
  options: Option[];
}

/** A part of the text that gives no invitation, or that was read in a way that the admin should check. */
export interface Remark {
  kind: "noAddress" | "roleColumn" | "strayQuote";
  text: string;
  /** The remark lapses once one of these is chosen. */
  unless?: Option[];
}

export interface Reading {
  entries: Entry[];
  questions: Question[];
  remarks: Remark[];
}

/** What the admin ticked or unticked, by the option's id. */
export type Answers = Partial<Record<string, boolean>>;

/** Takes the list markers off. */
export const MARKERS = { id: "markers", isDefault: true };

export function isChosen(option: Pick<Option, "id" | "isDefault">, answers: Answers): boolean {
  return answers[option.id] ?? option.isDefault;
}

export function isOpen({ kind, options }: Question, answers: Answers): boolean {
  return kind === "unclear" && !options.some((option) => isChosen(option, answers));
}

/** The entries that count, each once and with the first name that it was given. */
export function recipientsOf(entries: Entry[], answers: Answers = {}): Recipient[] {
  const byLowerCase = new Map<string, Recipient>();
  for (const entry of entries) {
    if (entry.option && !isChosen(entry.option, answers)) continue;
    const text = isChosen(MARKERS, answers) ? entry.text : (entry.withMarker ?? entry.text);
    const first = byLowerCase.get(text.toLowerCase());
    byLowerCase.set(text.toLowerCase(), { text: first?.text ?? text, name: first?.name ?? entry.name });
  }
  return [...byLowerCase.values()];
}

/** The remarks that hold for these answers. No row lacks an address while its column is still to be chosen. */
export function remarksOf({ questions, remarks }: Reading, answers: Answers = {}): Remark[] {
  const isUndecided = questions.some((question) => isOpen(question, answers));
  return remarks.filter(
    ({ unless = [] }) => !unless.some((option) => isUndecided || isChosen(option, answers)),
  );
}
