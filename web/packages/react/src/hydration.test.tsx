// In React's development build, which also warns of attributes that differ. dist-check has a real server.

import { render, screen } from "@testing-library/react";
import { renderToString } from "react-dom/server";
import { expect, test, vi } from "vitest";

import {
  ClientsOnly,
  Guestpass,
  MembersOnly,
  ResetPassword,
  SetPassword,
  ShareDialog,
  SignIn,
} from "./index.js";
import { createSupabase, env } from "./testing/index.js";

test.each([
  ["ShareDialog", <ShareDialog tabloId="website" />, "Teilen"],
  ["SetPassword", <SetPassword />, "Dieser Link ist ungültig"],
  ["SignIn", <SignIn />, "Passwort vergessen?"],
  ["ResetPassword", <ResetPassword />, "Passwort zurücksetzen"],
  ["MembersOnly", <MembersOnly />, "Passwort vergessen?"],
  ["ClientsOnly", <ClientsOnly />, "Passwort vergessen?"],
])(
  "%s renders without a browser, and hydrates in a German one without a warning",
  async (_, component, text) => {
    const app = (
      <Guestpass apiUrl={env.api} supabase={createSupabase()}>
        {component}
      </Guestpass>
    );
    const container = document.body.appendChild(document.createElement("div"));
    const complaints = vi.spyOn(console, "error");

    const globals = ["window", "document", "location", "navigator", "history", "localStorage"];
    for (const name of globals) vi.stubGlobal(name, undefined);
    let html: string;
    try {
      html = renderToString(app);
    } finally {
      vi.unstubAllGlobals();
    }

    container.innerHTML = html;
    vi.spyOn(navigator, "languages", "get").mockReturnValue(["de-DE"]);
    render(app, { container, hydrate: true, onRecoverableError: console.error });

    await screen.findByText(text);
    expect(complaints).not.toHaveBeenCalled();
    expect(document.documentElement.getAttributeNames()).toEqual([]);
  },
);
