/** The stack that `cargo xtask test` started for this run. */
export const env = {
  main: setting("E2E_MAIN_URL"),
  portal: setting("E2E_PORTAL_URL"),
  hashPortal: setting("E2E_HASH_PORTAL_URL"),
  operatorToken: setting("E2E_OPERATOR_TOKEN"),
  api: setting("E2E_API_URL"),
  supabase: setting("E2E_SUPABASE_URL"),
  publishableKey: setting("E2E_PUBLISHABLE_KEY"),
  database: setting("E2E_DATABASE_URL"),
  inbox: setting("E2E_INBOX_URL"),
};

/** A second install, with one role and the seed's data, whose `CLIENT_APP_URL` ends in `/portal/`. */
export const nested = {
  portal: setting("E2E_NESTED_PORTAL_URL"),
  api: setting("E2E_NESTED_API_URL"),
  supabase: setting("E2E_NESTED_SUPABASE_URL"),
  publishableKey: setting("E2E_NESTED_PUBLISHABLE_KEY"),
};

export function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Run these tests with \`cargo xtask test --web\`.`);
  return value;
}
