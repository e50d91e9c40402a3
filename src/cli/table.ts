import Table from 'cli-table3';
import { spellOut } from '../support/terminal-text.js';

const BORDERS = ['top', 'top-mid', 'top-left', 'top-right', 'bottom', 'bottom-mid', 'bottom-left', 'bottom-right'];
const RULES = ['left', 'left-mid', 'mid', 'mid-mid', 'right', 'right-mid'];
const CHARS = { ...Object.fromEntries([...BORDERS, ...RULES].map((part) => [part, ''])), middle: '  ' };

type Cell = string | number | null | undefined;

/** Shows control characters as escapes, so that a cell can neither break its row nor steer the terminal. */
export function printable(cell: Cell): string {
  return String(cell ?? '').replace(/\p{Cc}/gu, spellOut);
}

export function printTable(head: string[], rows: Cell[][]): void {
  const style = { head: [], border: [], compact: true, 'padding-left': 0, 'padding-right': 0 };
  const table = new Table({ head: head.map(printable), chars: CHARS, style });
  for (const row of rows) table.push(row.map(printable));
  console.log(table.toString().replace(/ +$/gm, ''));
}
