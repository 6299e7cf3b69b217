import { screen } from "@testing-library/react";
import { expect, test, vi } from "vitest";

import { renderInHost } from "../testing/index.js";
import { MailLanguage } from "./MailLanguage.js";

test("the host's languages are offered under their own names, and its default is named", () => {
  const options = {
    tabloName: "",
    appName: "",
    roles: [],
    messageMaxLength: 0,
    locales: ["en", "pl", "x"],
    defaultLocale: "pl",
  };
  renderInHost(<MailLanguage options={options} value="" onChange={vi.fn()} />);

  expect(screen.getAllByRole("option").map((option) => option.textContent)).toEqual([
    "Their language, or Polski",
    "English",
    "Polski",
    "x",
  ]);
});
