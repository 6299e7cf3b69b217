import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { createBrowserRouter } from "react-router";

import { App } from "./App";
import { type AppDefinition, createServices } from "./services";
import { readSettings } from "./settings";

export function mountApp(app: AppDefinition): void {
  const root = document.getElementById("root");
  if (!root) throw new Error("index.html has no #root");
  createRoot(root).render(
    <StrictMode>
      <App services={createServices(app, readSettings())} router={createBrowserRouter(app.routes)} />
    </StrictMode>,
  );
}
