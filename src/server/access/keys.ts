import { TidemarkError } from '../../support/errors.js';
import { lookUpSecret } from '../../support/secret.js';

/** What clients prove themselves with. */
export interface Keys {
  /** Opens everything but the pings. */
  token?: string;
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
  if (pingKey !== undefined && pingKey === token)
    throw new TidemarkError(`${PING_KEY} is the same as TIDEMARK_TOKEN, so it would open everything. Choose another.`);
  if (pingKey !== undefined && /[/?#%\s]/.test(pingKey))
    throw new TidemarkError(
      `${PING_KEY} is part of an address. Use letters and digits, as "openssl rand -hex 16" does.`,
    );
  return { token, pingKey };
}
