import { looseName } from '../../formats/match-names.js';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import type { SavedInput } from './saved-profile.js';

/** Keeps track of what production has and no test has had so far. An odd row covers like any other. */
export class Coverage {
  /** The values still missing, by the name of each column that was seen. */
  private readonly missing = new Map<string, (string | null)[]>();

  constructor(private readonly saved: SavedInput) {}

  async add(rows: Relation): Promise<void> {
    const engine = await getEngine();
    for (const { name, cover = [] } of this.saved.columns) {
      const column = rows.columns.find((each) => looseName(each.name) === looseName(name));
      if (!column) continue;
      const missing: (string | null)[] = [];
      for (const value of this.missing.get(name) ?? cover) {
        const holds = `CAST(${quoteName(column.name)} AS VARCHAR) IS NOT DISTINCT FROM ${quoteValue(value)}`;
        const matches = await engine.rows(`SELECT 1 FROM (${rows.sql}) WHERE ${holds} LIMIT 1`);
        if (matches.length === 0) missing.push(value);
      }
      this.missing.set(name, missing);
    }
  }

  gaps(): string[] {
    return this.saved.columns.flatMap(({ name }) => {
      const values = this.missing.get(name)?.map((value) => JSON.stringify(value));
      if (!values) return `production has a column "${name}", and no test does`;
      return values.length > 0 ? `production has ${values.join(', ')} in column "${name}", and no test does` : [];
    });
  }
}
