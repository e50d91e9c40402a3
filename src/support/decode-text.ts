/** The text of a small file in UTF-8, or in the UTF-16 that PowerShell's `>` and spreadsheets write, less its mark. */
export function decodeText(content: Uint8Array): string {
  const isUtf16 = content[0] === 0xff && content[1] === 0xfe;
  return new TextDecoder(isUtf16 ? 'utf-16le' : 'utf-8').decode(content);
}
