import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeText } from './decode-text.js';
import { codeOf, TidemarkError } from './errors.js';
import { learnFileVariables } from './hiding/hide.js';
import { type EnvFile, parseEnv } from './parse-env.js';

let loaded: { path: string; added: string[] } | undefined;

export function readEnvFile(path: string): EnvFile {
  try {
    // A folder of that name is a Python environment.
    return parseEnv(statSync(path).isFile() ? decodeText(readFileSync(path)) : '');
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '')) return parseEnv('');
    throw new TidemarkError(`${path} cannot be read (${codeOf(error)}). Let this user read it, or move it away.`);
  }
}

/** Gives this process the variables of a project's `.env` that it does not have. */
export function loadEnvFile(root: string, warn: (text: string) => void): void {
  const path = resolve(root, '.env');
  const { variables, badLines } = readEnvFile(path);
  // The line itself may hold a secret.
  for (const line of badLines) warn(`.env: line ${line} is left out. Write NAME=value in UTF-8, and close any quotes.`);
  loaded = { path, added: [...variables.keys()].filter((name) => process.env[name] === undefined) };
  for (const name of loaded.added) process.env[name] = variables.get(name);
  learnFileVariables(variables);
}

/** Hides the values that `.env` has now, without taking them. A process that cannot read them cannot leak them. */
export function learnEnvFile(root: string): void {
  try {
    learnFileVariables(readEnvFile(resolve(root, '.env')).variables);
  } catch {}
}

/** This process's variables without those that `.env` gave it. */
export function realVariables(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !loaded?.added.includes(name)));
}

/** This process's variables as they would be if it had read `.env` just now. */
export function currentVariables(): NodeJS.ProcessEnv {
  return { ...Object.fromEntries(loaded ? readEnvFile(loaded.path).variables : []), ...realVariables() };
}
