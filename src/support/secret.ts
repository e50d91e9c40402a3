import { readFileSync } from 'node:fs';
import { codeOf, PermanentError, TidemarkError } from './errors.js';
import { withoutPassword } from './url-password.js';

// Registered, since a job's own packages may hold another copy of Tidemark.
const SECRET: unique symbol = Symbol.for('tidemark.secret');
const VARIABLE = /^[A-Za-z_]\w*$/;

/** Stands for a value that is never stored or shown. Printing one gives its name. */
export interface Secret {
  readonly [SECRET]: true;
  readonly name: string;
  /** Read it inside the function that needs it. It throws if the secret is not set. */
  readonly value: string;
}

class NamedSecret implements Secret {
  readonly [SECRET] = true;

  constructor(readonly name: string) {}

  get value(): string {
    return readSecret(this.name, process.env);
  }

  toString(): string {
    return `secret('${this.name}')`;
  }

  toJSON(): string {
    return this.toString();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

function readSecret(name: string, variables: NodeJS.ProcessEnv): string {
  const { [name]: value, [`${name}_FILE`]: file } = variables;
  if (value) return value;
  if (!file) {
    throw new PermanentError(
      `The secret ${name} is not set. Set ${name} in the environment or in .env, or name a file in ${name}_FILE.`,
    );
  }
  try {
    return readFileSync(file, 'utf8').replace(/\r?\n$/, '');
  } catch (error) {
    throw new TidemarkError(`The secret ${name} is not set: ${name}_FILE names no readable file (${codeOf(error)}).`);
  }
}

/** The variable `name`, or else the content of the file that the variable `name_FILE` names. */
export function secret(name: string): Secret {
  if (typeof name === 'string' && VARIABLE.test(name)) return new NamedSecret(name);
  // What was given may be the value itself, so it is not quoted.
  throw new PermanentError("secret() takes the name of a variable, such as secret('SHOP_URL'), and not its value.");
}

export function isSecret(given: unknown): given is Secret {
  return typeof given === 'object' && given !== null && SECRET in given;
}

/** The text to use. Call this in a run only. */
export function reveal(given: string | Secret): string {
  return isSecret(given) ? given.value : given;
}

/** The text to store and show: a secret's name, or a URL without its password. */
export function shown(given: string | Secret): string {
  return isSecret(given) ? String(given) : withoutPassword(given);
}
