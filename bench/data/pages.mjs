const PAGE_ROWS = 1000;
const START = Date.parse('2026-01-01T00:00:00Z');

/** Orders as an API would give them, a page at a time. With `tied`, all were updated at the same time. */
export async function* orderPages(rows, { tied = false } = {}) {
  for (let first = 0; first < rows; first += PAGE_ROWS) {
    const second = new Date(START + (tied ? 0 : first)).toISOString().slice(0, 19);
    yield Array.from({ length: Math.min(PAGE_ROWS, rows - first) }, (_, at) => {
      const id = first + at;
      return {
        id,
        region: `region ${id % 50}`,
        amount: ((id * 7919) % 100_000) / 100,
        note: id % 3 ? `order number ${id}` : null,
        updated_at: `${second}.${tied ? '000' : String(at).padStart(3, '0')}Z`,
      };
    });
  }
}
