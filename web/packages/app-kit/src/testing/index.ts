export { renderApp } from "./renderApp";
export { answer, API, failure, INVITES, PASSWORD, sessionOf, SUPABASE } from "./server";
