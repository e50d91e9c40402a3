import { type Content, type Html, html } from './html.js';

export interface TableColumn<Row> {
  head: Content;
  cell(row: Row): Content;
  /**
   * `number` is set to the right; `wrap` breaks long words; `fill` does too, and takes the spare width; `wide` is left
   * out on a phone. In a stacked table, `labelled` repeats its head and `corner` goes to the top right.
   */
  style?: string;
}

/** On a phone a table scrolls sideways, or with `stacked` shows each row as a block. */
export function table<Row>(rows: readonly Row[], columns: TableColumn<Row>[], style?: 'stacked'): Html {
  const cell = (row: Row, column: TableColumn<Row>): Html => {
    const label = column.style?.includes('labelled') && html` data-label="${column.head}"`;
    return html`<td class="${column.style}"${label}>${column.cell(row)}</td>`;
  };
  return html`<div class="scroll"><table class="${style}">
    <thead><tr>${columns.map((column) => html`<th scope="col" class="${column.style}">${column.head}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${columns.map((column) => cell(row, column))}</tr>`)}</tbody>
  </table></div>`;
}
