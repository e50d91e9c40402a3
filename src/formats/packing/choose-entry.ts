import picomatch from 'picomatch';
import type { Entry } from 'yauzl';
import { found, TidemarkError } from '../../support/errors.js';

// What macOS and Windows put in a folder by themselves.
const LITTER = /^__MACOSX\/|(?:^|\/)(?:\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini)$/i;

const DOCUMENTS: [RegExp, string][] = [
  [/^xl\/workbook\.bin$/, 'an xlsb workbook'],
  [/^word\/document\.xml$/, 'a Word document'],
  [/^ppt\/presentation\.xml$/, 'a PowerPoint presentation'],
  [/^META-INF\/manifest\.xml$/, 'an OpenDocument file, such as ods'],
  [/^Index\/Document\.iwa$/, 'a Numbers document'],
];

/** The one file of a zip archive that is to be read. Undefined if the archive as a whole is a workbook. */
export function chooseEntry(entries: Entry[], pattern: string | undefined): Entry | undefined {
  const holds = (part: RegExp): boolean => entries.some(({ fileName }) => part.test(fileName));
  const [, document] = DOCUMENTS.find(([part]) => holds(part)) ?? [];
  if (document) throw new TidemarkError(`it is ${document}. Save its table as xlsx or CSV.`);
  if (holds(/^(?:_rels\/\.rels|xl\/workbook\.xml)$/i)) return undefined;

  const files = entries.filter(({ fileName }) => !LITTER.test(fileName));
  const matches = picomatch(pattern ?? '**', { dot: true });
  const chosen = files.filter(({ fileName }) => pattern === undefined || fileName === pattern || matches(fileName));
  if (chosen.length === 1) return chosen[0];
  if (files.length === 0) throw new TidemarkError('it is a zip archive with no file in it. Check what wrote it.');
  const names = found((chosen.length > 0 ? chosen : files).map(({ fileName }) => fileName));
  throw new TidemarkError(
    chosen.length === 0
      ? `it holds no file "${pattern}" ${names}. Correct the entry option.`
      : `it is a zip archive of several files ${names}. Set the entry option to the one to read, or unpack it.`,
  );
}
