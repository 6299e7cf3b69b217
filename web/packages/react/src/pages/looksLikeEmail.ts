/** Catches slips of the keyboard. What an address may be is for the server to say. */
export function looksLikeEmail(text: string): boolean {
  return /^[^\s@]+@[^\s@]+$/.test(text.trim());
}
