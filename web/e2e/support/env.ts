/** The stack that `cargo xtask test` started for this run. */
export const env = {
  main: setting("E2E_MAIN_URL"),
  portal: setting("E2E_PORTAL_URL"),
  api: setting("E2E_API_URL"),
  supabase: setting("E2E_SUPABASE_URL"),
  publishableKey: setting("E2E_PUBLISHABLE_KEY"),
  database: setting("E2E_DATABASE_URL"),
  inbox: setting("E2E_INBOX_URL"),
};

export function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Run these tests with \`cargo xtask test --web\`.`);
  return value;
}
