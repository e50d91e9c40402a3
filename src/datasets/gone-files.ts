import { findFile } from './listing.js';
import type { Consumed, JobData } from './model.js';

/** The files whose rows a job's datasets may hold. A job that is not incremental adds up files that it only saw. */
export function filesBehind({ consumed, incrementalVersion }: JobData): Consumed[] {
  return consumed.filter(({ stamp, fingerprint }) => stamp && (fingerprint || incrementalVersion === null));
}

export async function goneFiles(root: string, files: Consumed[]): Promise<Consumed[]> {
  const gone: Consumed[] = [];
  for (const file of files) if (!(await findFile(root, file.name))) gone.push(file);
  return gone;
}
