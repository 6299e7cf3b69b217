/** Below the 1,000 rows after which Supabase cuts an answer short. */
const PAGE_SIZE = 500;

/** Reads a query page by page. Its order must be total. */
export async function allRows<Row>(
  page: (from: number, to: number) => PromiseLike<{ data: Row[] }>,
): Promise<Row[]> {
  const rows: Row[] = [];
  for (;;) {
    const { data } = await page(rows.length, rows.length + PAGE_SIZE - 1);
    rows.push(...data);
    if (data.length < PAGE_SIZE) return rows;
  }
}
