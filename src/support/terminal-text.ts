import { StringDecoder } from 'node:string_decoder';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it looks for
const COLOURS = /\u001b\[[\d;]*m/g;
/** Every control character but a tab and a line end. */
const STEERING = /(?![\t\n]|\r\n)\p{Cc}/gu;

const exact = new WeakSet<NodeJS.WriteStream>();

/** A control character as JSON would spell it, such as `\r` or `\u001b`. */
export function spellOut(character: string): string {
  return character < ' ' ? JSON.stringify(character).slice(1, -1) : `\\u00${character.charCodeAt(0).toString(16)}`;
}

/** Text that cannot steer a terminal: colours are dropped, other control characters spelled out. JSON keeps its value. */
export function terminalText(text: string): string {
  return text.replace(COLOURS, '').replace(STEERING, spellOut);
}

/** Applies `terminalText` to all that this process writes to a stream. A file or a pipe may end on a terminal too. */
export function guardTerminal(stream: NodeJS.WriteStream): void {
  const write = stream.write.bind(stream) as (...given: unknown[]) => boolean;
  const decoder = new StringDecoder();
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
    if (exact.has(stream)) return write(chunk, ...rest);
    const text = typeof chunk === 'string' ? chunk : decoder.write(Buffer.from(chunk));
    return write(terminalText(text), ...rest);
  };
}

/** From now on the stream carries data, which keeps every byte unless it goes straight to a terminal. */
export function carryData(stream: NodeJS.WriteStream): void {
  if (!stream.isTTY) exact.add(stream);
}
