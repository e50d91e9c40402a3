import type { Project } from '../job/project.js';

export type Address = Pick<Project, 'publicUrl' | 'host' | 'port'>;

/** Where people reach the runner, with no slash at the end. Every link in an alert starts with it. */
export function pageUrl({ publicUrl, host, port }: Address): string {
  const reachable = host === '0.0.0.0' || host === '::' ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return publicUrl?.replace(/\/+$/, '') ?? `http://${reachable}:${port}`;
}
