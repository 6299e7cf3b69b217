import type { ReactNode } from "react";

import { type Answers, isChosen, isOpen, type Question } from "../addresses/reading.js";
import { useDialogWords } from "../strings/dialog/index.js";

interface QuestionsProps {
  questions: Question[];
  answers: Answers;
  onAnswer: (answers: Answers) => void;
}

/** Lets the admin choose among columns, and decide on addresses that are in doubt. */
export function Questions({ questions, answers, onAnswer }: QuestionsProps): ReactNode {
  const t = useDialogWords();
  return questions.map((question, index) => (
    <fieldset key={index} className="gp-question" data-open={isOpen(question, answers) || undefined}>
      <legend aria-live="polite">{t(`choose.${question.kind}`)}</legend>
      {question.options.map((option) => {
        const { id, sample, column, heading = "" } = option;
        return (
          <label key={id}>
            <input
              type="checkbox"
              checked={isChosen(option, answers)}
              onChange={({ target }) => onAnswer({ ...answers, [id]: target.checked })}
            />
            {column
              ? t("choose.column", { heading: heading || t("choose.unnamed", { column }), sample })
              : sample}
          </label>
        );
      })}
    </fieldset>
  ));
}
