import { fitsInteger, isNumeric, kindOf } from '../../schema/column-type.js';
import type { ColumnSpec, ColumnType } from '../../schema/spec.js';
import { plainInstant } from '../../schema/text/plain-instant.js';
import { type CellReader, cellReader } from '../text/cell-reader.js';
import { JsonShape } from '../text/json-shape.js';
import type { Lane, LaneTable } from './lane-table.js';
import { exactJson, type Kind, plainValueOf, UnfitValue, VALUE_KINDS } from './value-kinds.js';

/** One field of a source's rows: it stores the values, and notes what they show of its type. */
export class RowField {
  readonly lanes: Partial<Record<Kind, Lane>> = {};
  readonly shape = new JsonShape();
  /** Every number is whole, and exactly so. */
  isWhole = true;
  fitsInt64 = true;
  /** Some number is too large for JavaScript to have kept its last digits, and small enough to be an id. */
  mayBeRounded = false;
  private readonly wantsExact: boolean;
  /** The declared type, unless its text has a format of its own. */
  private readonly unformatted: ColumnType | undefined;
  private readonly readNested: CellReader | undefined;

  constructor(
    readonly name: string,
    readonly declared: ColumnSpec | undefined,
    private readonly table: LaneTable,
  ) {
    const type: ColumnType = declared?.type ?? 'float64';
    this.wantsExact = kindOf(type) !== 'float' && (isNumeric(type) || type === 'string');
    this.unformatted = declared?.format ? undefined : declared?.type;
    this.readNested = kindOf(type) === 'nested' ? cellReader({ type }) : undefined;
  }

  /** Sets it in the table's current row, or throws an `UnfitValue`. */
  set(value: unknown): void {
    if (value === null || value === undefined) return;
    if (this.readNested) this.setDeclaredNested(plainValueOf(value), this.readNested);
    else if (typeof value === 'string') this.setString(value);
    else if (typeof value === 'number') this.setNumber(value);
    else if (typeof value === 'boolean') this.table.setNumber(this.lane('boolean'), Number(value));
    else if (typeof value === 'bigint') this.setBigint(value);
    else this.setObject(plainValueOf(value));
  }

  private lane(kind: Kind): Lane {
    this.lanes[kind] ??= this.table.addLane(VALUE_KINDS[kind].storedAs);
    return this.lanes[kind];
  }

  private setString(value: string): void {
    const instant = this.unformatted === 'timestamp' ? plainInstant(value) : undefined;
    if (instant !== undefined) this.table.setNumber(this.lanes.instant ?? this.lane('instant'), instant);
    else if (this.unformatted === 'binary') this.setObject(Buffer.from(value));
    else this.table.setText(this.lanes.string ?? this.lane('string'), value);
  }

  private setNumber(value: number): void {
    if (!Number.isSafeInteger(value)) {
      if (this.wantsExact && Number.isInteger(value))
        throw new UnfitValue('a number this large has lost digits; give it as a bigint or as text');
      this.isWhole = false;
      this.mayBeRounded ||= Number.isInteger(value) && Math.abs(value) <= 2 ** 64;
    }
    this.table.setNumber(this.lanes.number ?? this.lane('number'), value);
  }

  private setBigint(value: bigint): void {
    if (Number.isSafeInteger(Number(value))) return void this.setNumber(Number(value));
    this.fitsInt64 &&= fitsInteger(value, 'int64');
    this.table.setText(this.lane('long'), String(value));
  }

  private setObject(value: unknown): void {
    if (value instanceof Date) this.table.setNumber(this.lane('time'), value.getTime());
    else if (value instanceof Uint8Array) {
      if (this.declared && this.declared.type !== 'binary')
        throw new UnfitValue(`bytes do not fit ${this.declared.type}`);
      this.table.setText(this.lane('bytes'), Buffer.from(value).toString('base64'));
    } else if (typeof value !== 'object' || value === null) this.set(value);
    else {
      this.shape.add(value);
      this.table.setText(this.lane('nested'), exactJson(value));
    }
  }

  private setDeclaredNested(value: unknown, read: CellReader): void {
    const json = read(typeof value === 'string' ? value : { kind: 'nested', text: exactJson(value) });
    if (typeof json === 'string') this.table.setText(this.lane('nested'), json);
    else if (json) throw new UnfitValue(`it ${json.because}`);
  }
}
