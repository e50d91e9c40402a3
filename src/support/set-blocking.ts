/** Chooses whether writes to a pipe or terminal wait for its reader. Node has no public way to; a file needs none. */
export function setBlocking(stream: NodeJS.WriteStream, blocking: boolean): void {
  (stream as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(blocking);
}
