import { test as base, expect } from "@playwright/test";

import type { GuestpassClient } from "../../packages/client/src";
import { ADMIN, createSession, Scene, type Session } from "./stack";

export { ADMIN };

/** A scene of the admin's, and its parts by name. */
interface Fixtures extends Pick<Scene, "email" | "tablo" | "invite" | "onboard" | "expireInvites"> {
  scene: Scene;
  api: GuestpassClient;
}

export const test = base.extend<Fixtures, { admin: Session }>({
  admin: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => use(await createSession(ADMIN.email, ADMIN.password)),
    { scope: "worker" },
  ],
  context: async ({ context }, use) => {
    const errors: Error[] = [];
    context.on("weberror", (event) => errors.push(event.error()));
    await use(context);
    expect(errors, "uncaught errors in the page").toEqual([]);
  },
  scene: async ({ admin }, use) => use(await Scene.create(admin)),
  api: ({ scene }, use) => use(scene.api),
  tablo: ({ scene }, use) => use(scene.tablo),
  email: ({ scene }, use) => use(scene.email),
  invite: ({ scene }, use) => use(() => scene.invite()),
  onboard: ({ scene }, use) => use(() => scene.onboard()),
  expireInvites: ({ scene }, use) => use(() => scene.expireInvites()),
});
