import { type DataTypeNode, PostgresDialect, PostgresQueryCompiler, type QueryCompiler } from 'kysely';
import pg from 'pg';

/** What these types mean in SQLite: numbers of 64 bits, and text that sorts by its bytes. */
const COLUMN_TYPES: Record<string, string> = {
  integer: 'bigint',
  real: 'double precision',
  text: 'text collate "C"',
};

class Compiler extends PostgresQueryCompiler {
  protected override visitDataType(node: DataTypeNode): void {
    const replacement = this.parentNode?.kind === 'ColumnDefinitionNode' && COLUMN_TYPES[node.dataType];
    this.append(replacement || node.dataType);
  }

  // PostgreSQL refuses a zero byte in text, and one in a job's error must not keep its run from being recorded.
  protected override addParameter(parameter: unknown): void {
    super.addParameter(typeof parameter === 'string' ? parameter.replaceAll('\0', '\ufffd') : parameter);
  }
}

/** Makes PostgreSQL treat values as SQLite does, so that one store serves both. */
export class StateDialect extends PostgresDialect {
  override createQueryCompiler(): QueryCompiler {
    return new Compiler();
  }
}

/** The driver gives wide numbers as text. The state's times and counts all fit a JavaScript number. */
export function numberTypes(): pg.CustomTypesConfig {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(pg.types.builtins.NUMERIC, Number);
  return types;
}
