import { StringDecoder } from 'node:string_decoder';
import { hide } from './hide.js';

const LONGEST_HELD = 65_536;

/** Hides secrets in all that this process writes to one of its streams. A line is held back until it is whole. */
export function hideOutput(stream: NodeJS.WriteStream): void {
  const write = stream.write.bind(stream);
  const decoder = new StringDecoder();
  let held = '';
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
    const text = held + (typeof chunk === 'string' ? chunk : decoder.write(Buffer.from(chunk)));
    const end = text.length > LONGEST_HELD ? text.length : text.lastIndexOf('\n') + 1;
    held = text.slice(end);
    const done = rest.find((each) => typeof each === 'function') as (() => void) | undefined;
    return write(hide(text.slice(0, end)), done);
  };
  process.on('exit', () => held && write(hide(held)));
}
