import { screen } from "@testing-library/react";
import { expect, test, vi } from "vitest";

import { SignIn } from "../index.js";
import { renderInHost } from "../testing/index.js";
import { dialogStrings } from "./dialog/index.js";
import { pageStrings } from "./pages/index.js";
import { createTranslator } from "./translator.js";

const placeholders = (text = ""): string[] => text.match(/\{\w+\}/g)?.sort() ?? [];

test.each(["en", "fr", "de", "es", "pt"] as const)(
  "%s has English's placeholders, and never says tablo",
  (language) => {
    const english: Record<string, string> = { ...pageStrings.en, ...dialogStrings.en };
    for (const [key, text] of Object.entries({ ...pageStrings[language], ...dialogStrings[language] })) {
      expect(placeholders(text), key).toEqual(placeholders(english[key]));
      expect(text, key).not.toMatch(/tablo/i);
    }
  },
);

test.each([
  ["fr", "Mot de passe"],
  ["de-CH", "Passwort"],
  ["es_MX", "Contraseña"],
  ["pt-BR", "Senha"],
  ["it", "Password"],
  ["not a tag", "Password"],
])("the locale %j labels the field %j", (locale, label) => {
  renderInHost(<SignIn />, { locale });

  expect(screen.getByLabelText(label)).toBeVisible();
});

test("without a locale, the browser's first known language is used, and declared", () => {
  vi.spyOn(navigator, "languages", "get").mockReturnValue(["it-IT", "de-AT", "en"]);
  renderInHost(<SignIn />);

  expect(screen.getByRole("region", { name: "Anmelden" })).toHaveAttribute("lang", "de-AT");
});

test("strings add a language, and what they leave out stays English", () => {
  renderInHost(<SignIn />, { locale: "pl", strings: { "password.label": "Hasło" } });

  expect(screen.getByLabelText("Hasło")).toBeVisible();
  expect(screen.getByLabelText("Email")).toBeVisible();
});

test("a count takes the locale's plural form, else the host's general one", () => {
  const own = { "invite.submit_few": "Wyślij {count} zaproszenia", "invite.submit_other": "Wyślij: {count}" };
  const t = createTranslator(dialogStrings, "pl", own);

  expect([1, 3, 5].map((count) => t("invite.submit", { count }))).toEqual([
    "Wyślij: 1",
    "Wyślij 3 zaproszenia",
    "Wyślij: 5",
  ]);
});

test("braces and dollars in a value stay text", () => {
  const t = createTranslator(dialogStrings, "en");

  expect(t("invite.failedLine", { email: "{reason} $&", reason: "No." })).toBe("{reason} $&: No.");
});
