import type { DecimalMark } from '../../schema/text/numbers.js';
import { TidemarkError } from '../../support/errors.js';
import { distinctNames } from '../distinct-names.js';
import type { LoadRequest, Remark } from '../loaded-file.js';
import { looseName, matchNames } from '../match-names.js';
import { ColumnSurvey } from './column-survey.js';
import { decideReading, type Reading, shownDecimal } from './decide-reading.js';
import type { TextRow, TextTable } from './text-table.js';

export interface PlannedColumn extends Reading {
  name: string;
  /** The index of its cell in a row. */
  from: number;
  sensitive?: boolean;
}

export interface Plan {
  columns: PlannedColumn[];
  skipped: string[];
  remarks: Remark[];
  /** The decimal mark that the file's numbers show, if they agree. */
  decimal: DecimalMark | undefined;
}

export function sameColumns(a: Plan, b: Plan): boolean {
  return JSON.stringify(a.columns) === JSON.stringify(b.columns);
}

/** Gathers what the rows of a table show, and plans from that how to read each column. */
export class TableSurvey {
  /** By the index of the cell. A column that was not declared has none. */
  private surveys: (ColumnSurvey | undefined)[] = [];

  /** The cells that have values, though they have no name and so cannot be declared. */
  private readonly unnamed = new Set<number>();

  constructor(
    private readonly table: TextTable,
    private readonly request: LoadRequest,
  ) {}

  add(rows: TextRow[]): void {
    this.followNames().forEach((survey, at) => {
      const isUnnamed = !survey && !this.table.names[at];
      if (isUnnamed && rows.some(({ cells, problem }) => cells[at] && !problem)) this.unnamed.add(at);
      if (!survey) return;
      for (const { cells, position, problem } of rows) if (!problem) survey.add(cells[at] ?? null, position);
    });
  }

  plan(): Plan {
    const { names, unit, delimiter } = this.table;
    const surveys = this.followNames();
    const marks = new Set(surveys.flatMap((survey) => (survey && shownDecimal(survey)) ?? []));
    const usualDecimal = marks.size === 1 ? [...marks][0] : undefined;
    const hints = { unit, delimiter, usualDecimal, decimal: this.request.options.decimal };
    const plan: Plan = { columns: [], skipped: [], remarks: [], decimal: hints.decimal ?? usualDecimal };
    distinctNames(names).forEach((distinct, from) => {
      const survey = surveys[from];
      if (!survey) {
        if (names[from]) plan.skipped.push(distinct);
        if (this.unnamed.has(from))
          plan.remarks.push({ text: `column ${from + 1} has no name, so its values are left out.` });
        return;
      }
      const name = survey.declared?.name ?? distinct;
      const { reading, remark } = decideReading(survey, hints, this.request.settled?.get(looseName(name)));
      // A separator at the end of each line, or a margin in a sheet, makes no column.
      if (reading.empty && !names[from]) return;
      plan.columns.push({ name, from, sensitive: survey.declared?.sensitive, ...reading });
      if (remark) plan.remarks.push({ ...remark, text: `column "${name}" ${remark.text}` });
      if (!survey.declared && names[from] && names[from] !== name) {
        plan.remarks.push({ text: `two columns are named "${names[from]}". The later one is read as "${name}".` });
      }
    });
    return plan;
  }

  private followNames(): (ColumnSurvey | undefined)[] {
    const { names, stringsAreText = false } = this.table;
    if (this.surveys.length === names.length) return this.surveys;
    const { declared, options } = this.request;
    const matches = matchNames(declared?.map(({ name }) => name) ?? [], names);
    const declaredAt = new Map(
      declared?.map((column, at) => {
        const [first, second] = matches[at] ?? [];
        if (first === undefined || second === undefined) return [first, column];
        throw new TidemarkError(
          `both "${names[first]}" and "${names[second]}" could be column "${column.name}". Rename one.`,
        );
      }),
    );
    this.surveys = names.map((_, at) => {
      const column = declaredAt.get(at);
      if (declared && !column) return undefined;
      return this.surveys[at] ?? new ColumnSurvey(column, column?.format ?? options.dateFormat, stringsAreText);
    });
    return this.surveys;
  }
}
