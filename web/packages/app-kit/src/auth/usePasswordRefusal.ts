import { useTranslation } from "react-i18next";

/** Words for the `reasons` of a weak password, which guestpass and Supabase Auth name alike. */
export function usePasswordRefusal(): (reasons: readonly string[]) => string {
  const { t } = useTranslation("kit");
  return (reasons) => {
    const known = (["length", "common", "characters", "pwned"] as const).filter((reason) =>
      reasons.includes(reason),
    );
    return known.map((reason) => t(`password.${reason}`)).join(" ") || t("password.weak");
  };
}
