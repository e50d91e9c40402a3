import { crc32 } from 'node:zlib';

/** A zip archive whose files are stored, not compressed. */
export function zip(files) {
  const [entries, directory] = [[], []];
  let offset = 0;
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  for (const [path, text] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), Buffer.from(text)];
    const common = Buffer.concat([Buffer.alloc(10), words(crc32(data), data.length, data.length, name.length)]);
    entries.push(Buffer.concat([words(0x04034b50), common, name, data]));
    directory.push(Buffer.concat([words(0x02014b50), Buffer.alloc(2), common, Buffer.alloc(10), words(offset), name]));
    offset += entries.at(-1).length;
  }
  const size = Buffer.concat(directory).length;
  const end = words(0x06054b50, 0, entries.length * 0x10001, size, offset);
  return Buffer.concat([...entries, ...directory, end, Buffer.alloc(2)]);
}

const FORMATS = ['General', 'dd/mm/yyyy', 'yyyy-mm-dd hh:mm', '[h]:mm', '00000', '0.00 &quot;days&quot;'];

/** A number cell in one of the formats above. */
export const styled = (format, value) => ({ xml: `<c s="${FORMATS.indexOf(format)}"><v>${value}</v></c>` });

function cell(value) {
  if (value === null) return '<c/>';
  if (typeof value === 'string') return `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  return value.xml ?? `<c${typeof value === 'boolean' ? ' t="b"' : ''}><v>${Number(value)}</v></c>`;
}

/** An xlsx file, from each sheet's rows by its name. A name that starts with a dot is a hidden sheet. */
export function workbook(sheets, { strings = '', date1904 = 0, folder = 'xl', main = 'workbook.xml' } = {}) {
  const names = Object.keys(sheets);
  const link = (id, type) => `<Relationship Id="${id}" Type="relationships/${type}" Target="${id}.xml"/>`;
  const listed = names.map(
    (name, at) => `<sheet name="${name}" r:id="s${at}" state="${name[0] === '.' ? 'hidden' : 'visible'}"/>`,
  );
  const links = [
    ...names.map((_, at) => link(`s${at}`, 'worksheet')),
    link('text', 'sharedStrings'),
    link('look', 'styles'),
  ];
  const rowsOf = (name) => sheets[name].map((row) => `<row>${row.map(cell).join('')}</row>`).join('');
  const formats = FORMATS.map((code, at) => `<numFmt numFmtId="${164 + at}" formatCode="${code}"/>`).join('');
  const styles = FORMATS.map((_, at) => `<xf numFmtId="${164 + at}"/>`).join('');
  return zip({
    '_rels/.rels': `<Relationships><Relationship Type="relationships/officeDocument" Target="/${folder}/${encodeURI(main)}"/></Relationships>`,
    [`${folder}/${main}`]: `<workbook><workbookPr date1904="${date1904}"/><sheets>${listed.join('')}</sheets></workbook>`,
    [`${folder}/_rels/${main}.rels`]: `<Relationships>${links.join('')}</Relationships>`,
    [`${folder}/text.xml`]: `<sst>${strings}</sst>`,
    [`${folder}/look.xml`]: `<styleSheet><numFmts>${formats}</numFmts><cellXfs>${styles}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, at) => [`${folder}/s${at}.xml`, `<x:worksheet>${rowsOf(name)}</x:worksheet>`]),
    ),
  });
}
