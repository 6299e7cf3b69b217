/** The stack that `cargo xtask test` started for this run. */
export const env = {
  chromium: read("E2E_CHROMIUM"),
  main: read("E2E_MAIN_URL"),
  portal: read("E2E_PORTAL_URL"),
  api: read("E2E_API_URL"),
  supabase: read("E2E_SUPABASE_URL"),
  publishableKey: read("E2E_PUBLISHABLE_KEY"),
  database: read("E2E_DATABASE_URL"),
  inbox: read("E2E_INBOX_URL"),
};

function read(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Run these tests with \`cargo xtask test --web\`.`);
  return value;
}
