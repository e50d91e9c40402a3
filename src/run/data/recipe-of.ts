import { createHash } from 'node:crypto';
import type { InputRecipe, Recipe } from '../../datasets/recipe.js';
import { declaredInputs } from '../../job/declared-inputs.js';
import { inputKind } from '../../job/inputs/table.js';
import type { LoadedJob } from '../../job/resolve-job.js';
import type { Input } from '../../job/resolve-sources.js';
import type { SchemaSpec } from '../../schema/spec.js';

function columnsOf(schema: SchemaSpec | undefined) {
  return schema?.columns.map(({ sensitive, ...column }) => column);
}

function inputRecipe(input: Input): InputRecipe {
  const { name, kind, source, view, skipDuplicates, cursor, readOptions, schema } = input;
  const origin = inputKind(input).origin?.(input);
  return {
    name,
    kind,
    source,
    origin: origin && createHash('sha256').update(origin).digest('hex').slice(0, 12),
    options: { read: view, duplicates: skipDuplicates ? 'skip' : 'read', cursor: cursor?.column, ...readOptions },
    columns: columnsOf(schema),
    rules: schema && [...schema.rules.map((rule) => rule.name), ...schema.uniqueKeys.map(String)],
  };
}

/** The inputs are taken as declared: a run or a test that points one elsewhere has not edited the job. */
export function recipeOf({ definition, outputs }: LoadedJob): Recipe {
  const recipe: Recipe = {
    inputs: declaredInputs(definition, 0).map(inputRecipe),
    outputs: outputs.map(({ dataset, mode, key, orderBy, schema }) => ({
      dataset,
      options: { mode, key: key.toSorted(), orderBy },
      columns: columnsOf(schema),
    })),
  };
  // As it will come back from the state.
  return JSON.parse(JSON.stringify(recipe));
}
