import { fitsInteger, structType } from '../../schema/column-type.js';
import type { ColumnType } from '../../schema/spec.js';
import { distinctNames } from '../distinct-names.js';

// More keys than this are data, such as ids, and not the names of fields.
const MOST_FIELDS = 500;

/** What the values at one place have been, in JSON or from a source. Where they disagree, the place holds their text. */
export class JsonShape {
  private readonly kinds = new Set<
    'boolean' | 'integer' | 'long' | 'fraction' | 'time' | 'bytes' | 'list' | 'object' | 'text'
  >();
  private readonly fields = new Map<string, JsonShape>();
  private items?: JsonShape;
  private hasNumber = false;

  add(value: unknown): void {
    this.hasNumber ||= typeof value === 'number';
    if (value === null || this.kinds.has('text')) return;
    if (typeof value === 'number') this.addNumber(value);
    else if (typeof value === 'bigint') this.addNumber(Number(value), fitsInteger(value, 'int64'));
    else if (value instanceof Date) this.kinds.add('time');
    else if (value instanceof Uint8Array) this.kinds.add('bytes');
    else if (Array.isArray(value)) this.addList(value);
    else if (typeof value === 'object') this.addObject(value);
    else this.kinds.add(typeof value === 'boolean' ? 'boolean' : 'text');
  }

  type(): ColumnType {
    const only = (...kinds: string[]): boolean =>
      this.kinds.size > 0 && [...this.kinds].every((kind) => kinds.includes(kind));
    if (only('boolean')) return 'boolean';
    if (only('time')) return 'timestamp';
    if (only('bytes')) return 'binary';
    if (only('integer', 'long')) return 'int64';
    if (only('integer', 'fraction')) return 'float64';
    if (only('list')) return `list<${this.items?.type()}>`;
    const names = [...this.fields.keys()];
    const usable =
      names.length > 0 && distinctNames(names).every((name, at) => name === names[at] && !name.includes('\0'));
    if (!only('object') || !usable) return 'string';
    return structType([...this.fields].map(([name, shape]) => ({ name, type: shape.type() })));
  }

  /** Whether some place holds numbers as text. The engine would write 1.10 there as `1.1`. */
  mixesNumbers(): boolean {
    if (this.hasNumber) return this.type() === 'string';
    return [this.items, ...this.fields.values()].some((shape) => shape?.mixesNumbers());
  }

  private addNumber(value: number, fits = Math.abs(value) < 2 ** 63): void {
    if (Number.isSafeInteger(value)) this.kinds.add('integer');
    else if (!Number.isInteger(value)) this.kinds.add('fraction');
    else this.kinds.add(fits ? 'long' : 'text');
  }

  private addList(values: unknown[]): void {
    this.kinds.add('list');
    this.items ??= new JsonShape();
    for (const value of values) this.items.add(value);
  }

  private addObject(object: object): void {
    this.kinds.add('object');
    for (const [name, value] of Object.entries(object)) {
      const shape = this.fields.get(name) ?? new JsonShape();
      this.fields.set(name, shape);
      shape.add(value);
    }
    if (this.fields.size > MOST_FIELDS) this.kinds.add('text');
  }
}
