/** Takes the TypeScript loader's spelling of imports out of an error: `(0 , _tidemark.col)` was `col`. */
export function asWritten(message: string): string {
  return message.replace(/\(0 , _\w+\.(\w+)\)/g, '$1').replaceAll('_tidemark.', '');
}
