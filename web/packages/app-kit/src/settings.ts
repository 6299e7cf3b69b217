export interface Settings {
  apiUrl: string;
  supabaseUrl: string;
  supabasePublishableKey: string;
}

export function readSettings(): Settings {
  return {
    apiUrl: requiredSetting("VITE_API_URL"),
    supabaseUrl: requiredSetting("VITE_SUPABASE_URL"),
    supabasePublishableKey: requiredSetting("VITE_SUPABASE_PUBLISHABLE_KEY"),
  };
}

export function requiredSetting(name: `VITE_${string}`): string {
  const value = optionalSetting(name);
  if (value) return value;
  throw new Error(`${name} is not set. Set it when you serve or build this app.`);
}

export function optionalSetting(name: `VITE_${string}`): string | undefined {
  const value: unknown = import.meta.env[name];
  return typeof value === "string" && value !== "" ? value : undefined;
}
