import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { realVariables } from './env-file.js';
import { because, codeOf, PermanentError, TidemarkError } from './errors.js';
import { learn } from './hiding/hide.js';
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

/** The secrets that some code named, with the values of those that it read. */
export type SecretUses = Map<string, string | undefined>;

let uses: SecretUses | undefined;
let testsUnderWay = 0;

class NamedSecret implements Secret {
  readonly [SECRET] = true;

  constructor(readonly name: string) {}

  get value(): string {
    // A baseline that is recorded beside a `.env` must hold on a machine that has none.
    const value = lookUpSecret(this.name, testsUnderWay > 0 ? realVariables() : process.env);
    if (typeof value !== 'string') {
      if (testsUnderWay > 0) return `test-${this.name}`;
      throw because('secret', value);
    }
    uses?.set(this.name, value);
    return value;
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

/** The variable `name`, or else the content of the file that the variable `name_FILE` names. */
export function secret(name: string): Secret {
  if (typeof name !== 'string' || !VARIABLE.test(name)) {
    // What was given may be the value itself, so it is not quoted.
    throw new PermanentError("secret() takes the name of a variable, such as secret('SHOP_URL'), and not its value.");
  }
  // A command can print the variable without anything having read `value`.
  lookUpSecret(name);
  uses?.set(name, uses.get(name));
  return new NamedSecret(name);
}

/** A secret's value, which is hidden from then on, or why it has none. */
export function lookUpSecret(name: string, variables = process.env, root = '.'): string | TidemarkError {
  const file = variables[`${name}_FILE`];
  const unset = `the secret ${name} is not set`;
  let value = variables[name];
  try {
    if (!value && file) value = readFileSync(resolve(root, file), 'utf8').replace(/\r?\n$/, '');
  } catch (error) {
    return new TidemarkError(`${unset}: the file that ${name}_FILE names cannot be read (${codeOf(error)}).`);
  }
  if (!value && file) return new TidemarkError(`${unset}: the file that ${name}_FILE names is empty.`);
  if (!value)
    return new PermanentError(`${unset}. Set ${name} in the environment or in .env, or name a file in ${name}_FILE.`);
  learn(value, name);
  return value;
}

export function isSecret(given: unknown): given is Secret {
  return typeof given === 'object' && given !== null && SECRET in given;
}

/** The text to use. Call this in a run only. */
export function reveal(given: string | Secret): string {
  const value = isSecret(given) ? given.value : given;
  learn(value);
  return value;
}

/** The text to store and show: a secret's name, or a URL without its password. */
export function shown(given: string | Secret): string {
  return isSecret(given) ? String(given) : withoutPassword(given);
}

export async function recordSecrets<T>(work: () => Promise<T>): Promise<[result: T, uses: SecretUses]> {
  const own: SecretUses = new Map();
  uses = own;
  try {
    return [await work(), own];
  } finally {
    if (uses === own) uses = undefined;
  }
}

/** During the work, a secret that the real environment does not set has the value `test-NAME`. */
export async function withTestSecrets<T>(work: () => Promise<T>): Promise<T> {
  testsUnderWay++;
  try {
    return await work();
  } finally {
    testsUnderWay--;
  }
}
