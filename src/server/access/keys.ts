import { TidemarkError } from '../../support/errors.js';
import { lookUpSecret } from '../../support/secret.js';

/** What clients prove themselves with. */
export interface Keys {
  /** Opens everything but the pings. */
  token?: string;
  /** Opens the pages and the API for reading, without sensitive values. */
  readToken?: string;
  /** Opens the pings, and nothing else. */
  pingKey?: string;
}

export const PING_KEY = 'TIDEMARK_PING_KEY';

/** Takes a key that was not given from its variable. One that came from a file often ends in a line end. */
export function readKeys(given: Keys, root: string, variables = process.env): Keys {
  const read = (name: string): string | undefined => {
    if (!variables[name] && !variables[`${name}_FILE`]) return undefined;
    const value = lookUpSecret(name, variables, root);
    if (typeof value !== 'string') throw value;
    return value;
  };
  const token = given.token?.trim() || undefined;
  const pingKey = (given.pingKey ?? read(PING_KEY))?.trim() || undefined;
  const readToken = (given.readToken ?? variables.TIDEMARK_READ_TOKEN)?.trim() || undefined;
  const all = Object.entries({ TIDEMARK_TOKEN: token, TIDEMARK_READ_TOKEN: readToken, [PING_KEY]: pingKey });
  for (const [name, value] of all) {
    const [first] = all.find(([, other]) => other === value) ?? [];
    if (value !== undefined && first !== name)
      throw new TidemarkError(`${name} is the same as ${first}, so it would open more than it should. Choose another.`);
  }
  if (pingKey !== undefined && /[/?#%\s]/.test(pingKey))
    throw new TidemarkError(
      `${PING_KEY} is part of an address. Use letters and digits, as "openssl rand -hex 16" does.`,
    );
  return { token, readToken, pingKey };
}
