import { StrictMode } from "react";
import { createRoot } from "react-dom/client";

import { App } from "./App";
import { createRouter } from "./router";
import { type AppDefinition, createServices } from "./services";
import { readSettings } from "./settings";

export function mountApp(app: AppDefinition): void {
  const root = document.getElementById("root");
  if (!root) throw new Error("index.html has no #root");
  createRoot(root).render(
    <StrictMode>
      <App services={createServices(app, readSettings())} router={createRouter(app.routes)} />
    </StrictMode>,
  );
}
