/** An invitation as it stands in the form. An empty field is left to the API. */
export interface Draft {
  addresses: string;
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

export const EMPTY_DRAFT: Draft = { addresses: "", role: "", lastDay: "", message: "" };
