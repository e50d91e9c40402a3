import type { StoredRecipe } from '../../datasets/recipe.js';
import type { Db } from '../store.js';

export async function recipeAt(db: Db, job: string, commit: number): Promise<StoredRecipe> {
  const row = await db
    .selectFrom('recipes')
    .select('recipe')
    .where('job', '=', job)
    .where('commit_no', '<=', commit)
    .orderBy('commit_no', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row ? JSON.parse(row.recipe) : null;
}

/** Makes a recipe the job's from a commit on. Its first also stands for the commits of releases that recorded none. */
export async function recordRecipe(tx: Db, job: string, commit: number, now: NonNullable<StoredRecipe>): Promise<void> {
  const [before, recipe] = [await recipeAt(tx, job, commit), JSON.stringify(now)];
  if (JSON.stringify(before) === recipe) return;
  await tx
    .insertInto('recipes')
    .values({ job, commit_no: before === null ? 0 : commit, recipe })
    .onConflict((conflict) => conflict.columns(['job', 'commit_no']).doUpdateSet({ recipe }))
    .execute();
}
