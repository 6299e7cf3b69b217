// What was found in a text, and what is left for the admin to choose.

/** Some entries that the admin can take or leave together: a column, or an address in the place of a name. */
export interface Option {
  /** Stays the same while the text around it is edited. */
  id: string;
  /** Its first address. */
  sample: string;
  isDefault: boolean;
  /** Counted from 1. */
  column?: number;
  heading?: string;
}

export interface Question {
  /** With `unclear`, no option is a default, and one must be chosen before sending. */
  kind: "columns" | "unclear" | "names";
  options: Option[];
}

/** An address, or what was probably meant as one. */
export interface Entry {
  text: string;
  /** Without one, the entry always counts. */
  option?: Option;
}

export interface Reading {
  entries: Entry[];
  questions: Question[];
}

/** What the admin ticked or unticked, by the option's id. */
export type Answers = Partial<Record<string, boolean>>;

export function isChosen(option: Option, answers: Answers): boolean {
  return answers[option.id] ?? option.isDefault;
}

export function isOpen({ kind, options }: Question, answers: Answers): boolean {
  return kind === "unclear" && !options.some((option) => isChosen(option, answers));
}

/** The entries that count, each once. */
export function chosenEntries(entries: Entry[], answers: Answers = {}): string[] {
  const byLowerCase = new Map<string, string>();
  for (const { text, option } of entries) {
    const key = text.toLowerCase();
    if ((!option || isChosen(option, answers)) && !byLowerCase.has(key)) byLowerCase.set(key, text);
  }
  return [...byLowerCase.values()];
}
