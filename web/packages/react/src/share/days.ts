// Between the days of a date input, in the admin's time zone, and the API's instants.

/** The last that RFC 3339 can write in every time zone. */
export const LATEST_DAY = "9999-12-30";

export function endOf(day: string): string {
  return new Date(`${day}T23:59:59`).toISOString();
}

export function dayOf(time: Date): string {
  const parts = [time.getFullYear(), time.getMonth() + 1, time.getDate()];
  return parts.map((part) => String(part).padStart(2, "0")).join("-");
}

/** A half-typed date reads as an empty one, and must not pass for access without end. */
export function isUsableEnd({ value, validity }: HTMLInputElement): boolean {
  if (value === "") return !validity.badInput;
  return value.length === LATEST_DAY.length && value >= dayOf(new Date()) && value <= LATEST_DAY;
}
