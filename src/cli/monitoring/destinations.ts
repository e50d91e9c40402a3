export interface Smtp {
  /** With its port. */
  server: string;
  from: string;
  requireTls: boolean;
  user?: string;
  passwordFile?: string;
}

/** Where Alertmanager sends. A file is named by the path at which Alertmanager reads it. */
export interface Destinations {
  slack?: { urlFile: string; channel?: string };
  webhook?: { url?: string; urlFile?: string; tokenFile?: string };
  /** With it, a job's alerts also go to its `mailto` label. */
  smtp?: Smtp;
  /** Addresses that get every alert. */
  email?: string[];
}

/** Whether an alert with no `mailto` label reaches anybody. */
export function hearsAll({ slack, webhook, email }: Destinations): boolean {
  return Boolean(slack ?? webhook ?? email);
}

const ADDRESS = /^[\w!#$%&'*+/=?^`|~.-]+@[a-z\d.-]+$/i;
const NAMED = /^[^<>@"{}\p{Cc}]*<(.+)>$/u;

/** The entries of a list that is separated by commas. */
export function splitAddresses(list: string): string[] {
  return list.split(',').map((entry) => entry.trim());
}

/** Alertmanager takes `ana@example.org` and `Ana <ana@example.org>`, but not a user's name alone, as cron does. */
export function isAddress(entry: string): boolean {
  return ADDRESS.test(NAMED.exec(entry)?.[1] ?? entry);
}
