import type { Investor } from './delivery.js';

/** What vendors do to a delivery. None of it breaks the schema. */
export const FAULTS: Record<string, (investors: Investor[]) => Investor[]> = {
  lost: (all) => all.filter(({ country }) => country !== 'Kenya'),
  cents: (all) => all.map((each) => ({ ...each, holdings: Math.round(100 * each.holdings) })),
  renamed: (all) => all.map((each) => (each.country === 'Germany' ? { ...each, country: 'Deutschland' } : each)),
  doubled: (all) => [...all, ...all.slice(0, all.length / 8)],
};

/** The first fault comes soon after the backlog, for a newcomer to see. Then one delivery in twenty has one. */
export function faultInTurn(sinceBacklog: number): string {
  const names = Object.keys(FAULTS);
  return sinceBacklog % 20 === 2 ? (names[Math.floor(sinceBacklog / 20) % names.length] ?? 'none') : 'none';
}
