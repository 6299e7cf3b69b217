// Between the days of a date input, in the admin's time zone, and the API's instants.

/** The last that RFC 3339 can write in every time zone. */
export const LATEST_DAY = "9999-12-30";

/** The day's last second, with the UTC offset of that second, from which the API knows which day to name in mail. */
export function endOf(day: string): string {
  // By the next midnight, since the last hour comes twice or never where the clocks change at night.
  const midnight = new Date(`${day}T12:00:00`).setHours(24);
  const minutes = Math.round((Date.parse(`${day}T24:00:00Z`) - midnight) / 60_000);
  const offset = [Math.trunc(Math.abs(minutes) / 60), Math.abs(minutes) % 60].map(twoDigits).join(":");
  return `${day}T23:59:59${minutes < 0 ? "-" : "+"}${offset}`;
}

export function dayOf(time: Date): string {
  const parts = [time.getFullYear(), time.getMonth() + 1, time.getDate()];
  return parts.map(twoDigits).join("-");
}

/** A half-typed date reads as an empty one, and must not pass for access without end. */
export function isUsableEnd({ value, validity }: HTMLInputElement): boolean {
  if (value === "") return !validity.badInput;
  return value.length === LATEST_DAY.length && value >= dayOf(new Date()) && value <= LATEST_DAY;
}

function twoDigits(part: number): string {
  return String(part).padStart(2, "0");
}
