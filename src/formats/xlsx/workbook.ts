import { posix } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import { TidemarkError } from '../../support/errors.js';
import type { Archive, XmlVisitor } from './archive.js';
import { type CellStyle, styleOf } from './cell-value.js';

// Shared strings are the one part that must be held in memory.
const MAX_STRINGS_MB = 256;

export interface Sheet {
  name: string;
  part: string;
  hidden: boolean;
}

export interface Workbook {
  archive: Archive;
  sheets: Sheet[];
  strings: string[];
  styles: CellStyle[];
  /** Old Mac workbooks count days from 1904. */
  from1904: boolean;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = (await readLinks(archive, '')).find(({ type }) => type === 'officeDocument')?.part ?? 'xl/workbook.xml';
  if (archive.sizeOf(main) === undefined) {
    throw new TidemarkError('it is a zip archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.');
  }
  const links = await readLinks(archive, main);
  const sheets: Sheet[] = [];
  let from1904 = false;
  await archive.visit(main, {
    open(tag, attributes) {
      if (tag === 'workbookPr') from1904 ||= ['1', 'true'].includes(attributes.date1904 ?? '');
      if (tag !== 'sheet') return;
      const [, id] = Object.entries(attributes).find(([name]) => name.endsWith(':id')) ?? [];
      const link = links.find((each) => each.id === id);
      if (id && !link) throw new Error(`it lacks the sheet "${attributes.name}"`);
      if (link?.type === 'worksheet')
        sheets.push({ name: attributes.name ?? '', part: link.part, hidden: /hidden/i.test(attributes.state ?? '') });
    },
  });
  const partOf = (type: string): string | undefined =>
    links.find((link) => link.type === type && archive.sizeOf(link.part) !== undefined)?.part;
  const strings = await readStrings(archive, partOf('sharedStrings'));
  return { archive, sheets, strings, styles: await readStyles(archive, partOf('styles')), from1904 };
}

/** The parts that a part refers to. Those of the workbook's file as a whole belong to the part with no name. */
async function readLinks(archive: Archive, from: string): Promise<{ id: string; type: string; part: string }[]> {
  const { dir, base } = posix.parse(from);
  const list = posix.join(dir, '_rels', `${base}.rels`);
  const links: { id: string; type: string; part: string }[] = [];
  if (archive.sizeOf(list) === undefined) return links;
  await archive.visit(list, {
    open(tag, { Id: id = '', Type: type = '', Target: target = '' }) {
      if (tag !== 'Relationship') return;
      const written = posix.resolve('/', dir, target.replaceAll('\\', '/')).slice(1);
      const part = archive.sizeOf(written) === undefined ? unescapeUrl(written) : written;
      links.push({ id, type: posix.basename(type), part });
    },
  });
  return links;
}

/** Joins the runs of a rich text, without the pronunciation that Japanese workbooks keep beside them. */
export class RichText implements XmlVisitor {
  private text = '';
  private phonetic = false;

  open(tag: string): void {
    this.phonetic ||= tag === 'rPh';
  }

  close(tag: string, text: string): void {
    if (tag === 'rPh') this.phonetic = false;
    if (tag === 't' && !this.phonetic) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

async function readStrings(archive: Archive, part: string | undefined): Promise<string[]> {
  if (!part) return [];
  if ((archive.sizeOf(part) ?? 0) > MAX_STRINGS_MB * 1e6) {
    throw new TidemarkError(`its distinct texts take more than the limit of ${MAX_STRINGS_MB} MB. Save it as CSV.`);
  }
  const strings: string[] = [];
  const rich = new RichText();
  await archive.visit(part, {
    open: (tag) => rich.open(tag),
    close: (tag, text) => (tag === 'si' ? strings.push(rich.take()) : rich.close(tag, text)),
  });
  return strings;
}

async function readStyles(archive: Archive, part: string | undefined): Promise<CellStyle[]> {
  if (!part) return [];
  const codes = new Map<number, string | undefined>();
  const styles: CellStyle[] = [];
  let inCellFormats = false;
  await archive.visit(part, {
    open(tag, { numFmtId, formatCode }) {
      const id = Number(numFmtId);
      if (tag === 'numFmt') codes.set(id, formatCode);
      if (tag === 'xf' && inCellFormats) styles.push(styleOf(id, codes.get(id)));
      inCellFormats ||= tag === 'cellXfs';
    },
    close(tag) {
      if (tag === 'cellXfs') inCellFormats = false;
    },
  });
  return styles;
}
