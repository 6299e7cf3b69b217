import "@testing-library/jest-dom/vitest";

import { cleanup, configure } from "@testing-library/react";
import { afterEach, vi } from "vitest";

// Long enough for Auth to hash a password and for the hooks' one retry, on a busy machine.
configure({ asyncUtilTimeout: 30_000 });
// jsdom lays nothing out, and so has no scrolling.
Element.prototype.scrollIntoView = vi.fn();

afterEach(() => {
  cleanup();
  localStorage.clear();
});
