import { TidemarkError } from '../../support/errors.js';
import { draftJob } from './draft-job.js';
import { withoutSecrets } from './find-secrets.js';
import { jobFile } from './job-file.js';
import { chooseName, namePartsOf } from './job-name.js';
import type { Machine } from './machine.js';
import { type Dialect, type Entry, type Finding, tryLine } from './model.js';
import { type Keep, moveSecrets, secretValues } from './move-secrets.js';
import { earlierJobs, type ImportedJob, originComment, originOf } from './origin.js';
import { parseCrontab } from './parse-crontab.js';
import { reviewCommand } from './review-command.js';
import { reviewFile } from './review-file.js';
import { reviewSchedule } from './timing.js';

/** What the project holds already. */
export interface Existing {
  /** In lower case, since some file systems know no other. */
  jobNames: Set<string>;
  imported: ImportedJob[];
  /** Those of `.env` with their values, and others that are in use without. */
  variables: Map<string, string | undefined>;
  concurrency: number;
}

export interface Plan {
  jobs: { line: number; file: string; code: string }[];
  /** Lines that an earlier import gave a job. */
  known: { line: number; file: string }[];
  /** To be added to `.env`. */
  secrets: Map<string, string>;
  findings: Finding[];
}

/** Every job, and Tidemark itself, gets all of `.env`. Under its own name, PGPASSWORD would reach those that had none. */
function keepIn(secrets: Plan['secrets'], existing: Existing): Keep {
  const used = new Map(existing.variables);
  return (wanted, value) => {
    const stem = `CRON_${wanted
      .toUpperCase()
      .replace(/[\W_]+/g, '_')
      .replace(/^CRON_/, '')}`;
    let name = stem;
    for (let number = 2; used.has(name) && used.get(name) !== value; number++) name = `${stem}_${number}`;
    if (!used.has(name)) secrets.set(name, value);
    used.set(name, value);
    return name;
  };
}

function draftsOf(entries: Entry[], dialect: Dialect, machine: Machine, findings: Finding[]) {
  return entries.flatMap(
    (entry) =>
      tryLine(findings, entry.line, (note) => {
        const draft = draftJob(entry, dialect, machine, findings);
        reviewSchedule(draft, dialect, machine.now, note);
        return { ...draft, command: reviewCommand(draft, dialect, note), line: entry.line };
      }) ?? [],
  );
}

/** Decides all that an import writes and says. */
export function planImport(content: Uint8Array, dialect: Dialect, machine: Machine, existing: Existing): Plan {
  const findings: Finding[] = [];
  const plan: Plan = { jobs: [], known: [], secrets: new Map(), findings };
  const entries = parseCrontab(content, dialect, findings);
  const drafts = draftsOf(entries, dialect, machine, findings);
  const values = secretValues(drafts);
  const lines = drafts.map((draft) => ({
    draft,
    origin: originOf(draft, values),
    parts: namePartsOf(
      withoutSecrets(draft.command, values, '$_'),
      withoutSecrets(draft.description ?? '', values, ''),
    ),
  }));
  const earlier = earlierJobs(
    lines.map(({ origin }) => origin),
    existing.imported,
  );
  const allParts = lines.map(({ parts }) => parts);
  const [taken, stored] = [new Set(existing.jobNames), new Set(existing.variables.values())];
  const keep = keepIn(plan.secrets, existing);

  for (const [at, { draft, origin, parts }] of lines.entries()) {
    const [{ line }, before] = [draft, earlier[at]];
    if (before?.settings === origin.settings && origin.secrets.every((value) => stored.has(value))) {
      plan.known.push({ line, file: before.file });
      continue;
    }
    tryLine(findings, line, (note) => {
      if (before) {
        throw new TidemarkError(
          `${before.file} came from the same line, with other variables or secrets. Delete that job to import ` +
            'the line afresh, or its "Imported" comment to have both.',
        );
      }
      const [name, wanted] = [chooseName(parts, allParts, taken), chooseName(parts, allParts, new Set())];
      taken.add(name);
      if (existing.jobNames.has(wanted))
        note(`There is a job "${wanted}" already, so this one is "${name}". If both do the same, delete one.`);
      const job = moveSecrets(draft, name, values, keep);
      if (typeof job.command !== 'string')
        note('The command holds a secret that no variable can safely stand for, so all of the command goes to .env.');
      plan.jobs.push({ line, file: `jobs/${name}.ts`, code: jobFile(name, job, originComment(origin)) });
    });
  }
  findings.push(...reviewFile(entries, dialect, machine, existing.concurrency).map((text) => ({ text })));
  return plan;
}
