/** On which line each row of a file starts. Only the places where rows and lines fall out of step are kept. */
export class LineIndex {
  rows = 0;
  private readonly firstRows: number[] = [];
  private readonly firstLines: number[] = [];
  private lastLine = Number.NaN;

  add(line: number): void {
    if (line !== this.lastLine + 1) {
      this.firstRows.push(this.rows);
      this.firstLines.push(line);
    }
    this.lastLine = line;
    this.rows++;
  }

  /** A row's key is its number from 0. */
  positionOf(key: number): number {
    return translate(key, this.firstRows, this.firstLines);
  }

  keyOf(line: number): number {
    return translate(line, this.firstLines, this.firstRows);
  }
}

function translate(value: number, from: number[], to: number[]): number {
  let [low, high] = [0, from.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((from[middle] ?? 0) <= value) low = middle;
    else high = middle - 1;
  }
  return (to[low] ?? 0) + value - (from[low] ?? 0);
}
