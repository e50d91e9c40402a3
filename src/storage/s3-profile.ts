import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

/**
 * The region that the variables or the AWS profile name. The SDK has no way to ask for only that: where there is none
 * it asks the machine's metadata service, whose region means nothing to another maker's server.
 */
export async function configuredRegion(env: NodeJS.ProcessEnv): Promise<string | undefined> {
  const profile = env.AWS_PROFILE || 'default';
  return (
    env.AWS_REGION ||
    env.AWS_DEFAULT_REGION ||
    regionIn(await textOf(env.AWS_SHARED_CREDENTIALS_FILE || '~/.aws/credentials'), [profile]) ||
    regionIn(await textOf(env.AWS_CONFIG_FILE || '~/.aws/config'), [`profile ${profile}`, profile])
  );
}

/** Like the SDK, this takes a file that cannot be read for an empty one. */
function textOf(path: string): Promise<string> {
  return readFile(path.startsWith('~/') ? join(homedir(), path.slice(2)) : path, 'utf8').catch(() => '');
}

/** From the first of the sections that has one. */
function regionIn(ini: string, sections: string[]): string | undefined {
  const regions = new Map<string, string>();
  let section = '';
  /** A setting with no value, such as `s3 =`, owns the lines that are indented below it. */
  let groupIndent = Number.POSITIVE_INFINITY;
  for (const raw of ini.split(/\r\n?|\n/)) {
    const line = raw.replace(/(^|\s)[#;].*/, '').trim();
    const indent = raw.search(/\S/);
    if (line === '' || (indent > groupIndent && !line.startsWith('['))) continue;
    groupIndent = line.endsWith('=') ? indent : Number.POSITIVE_INFINITY;
    if (line.startsWith('['))
      section = line
        .replace(/[[\]"']/g, '')
        .replace(/\s+/g, ' ')
        .trim();
    const region = line.match(/^region\s*=\s*["']?([^\s"']+)["']?$/i)?.[1];
    if (region) regions.set(section, region);
  }
  return sections.map((name) => regions.get(name)).find(Boolean);
}
