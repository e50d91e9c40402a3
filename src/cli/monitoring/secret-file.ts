import { readFileSync, statSync } from 'node:fs';
import { basename, posix, resolve } from 'node:path';
import { UsageError } from '../../support/errors.js';

export interface SecretPlace {
  /** The folder in which Alertmanager sees the files, if not the one where they are here. */
  secretsAt?: string;
  warn(text: string): void;
}

type Kind = 'address' | 'password' | 'token';

const MOST_BYTES = 64 * 1024;

/**
 * Checks a file that holds a secret, and gives the path at which Alertmanager reads it. Alertmanager opens it only
 * when it has an alert to send, which is too late to learn of a fault. No message quotes the flag's value or the
 * file's text, since either may be the secret.
 */
export function secretFile(flag: string, path: string, kind: Kind, { secretsAt, warn }: SecretPlace): string {
  if (/^\w+:\/\//.test(path)) throw new UsageError(`${flag} needs a file that holds the address, not the address.`);
  const file = statSync(path, { throwIfNoEntry: false });
  if (file) {
    const fault = file.isFile() && file.size <= MOST_BYTES ? faultOf(readFileSync(path), kind) : `is no small file`;
    if (fault) throw new UsageError(`${flag}: ${path} ${fault}.`);
    if (secretsAt !== undefined && (file.mode & 0o004) === 0) {
      warn(`Only its owner may read ${path}. Alertmanager's image runs as "nobody": let that user read it.`);
    }
  } else if (secretsAt === undefined && !posix.isAbsolute(path)) {
    throw new UsageError(`${flag} names no file. Write the ${kind} to a file, and give that file's path.`);
  } else {
    warn(`The file of ${flag} is not on this machine, so it was not checked. It must be there for Alertmanager.`);
  }
  return secretsAt === undefined ? resolve(path) : posix.join(secretsAt, basename(path));
}

function faultOf(bytes: Buffer, kind: Kind): string | undefined {
  const text = bytes.toString();
  const secret = text.trim();
  if (secret === '') return 'is empty';
  if (/^\ufeff|\0/.test(text)) return 'is in UTF-16, or starts with a byte order mark. Save it as plain UTF-8';
  if (/[\r\n]/.test(secret)) return `has several lines. It must hold the ${kind} alone`;
  if (kind === 'address' && !(/^https?:\/\/\S+$/.test(secret) && URL.canParse(secret))) {
    return 'does not hold an http or https address, with nothing around it';
  }
  if (kind === 'password' && /[\r\n]$/.test(text)) {
    return 'ends in a line end, which Alertmanager may send as part of the password. Write it with printf %s';
  }
  return undefined;
}
