import type { Bar, Comparison } from '../../stats/deliveries/compare.js';
import { formatShare } from '../../stats/describe-drift.js';
import { type Html, html } from './html.js';

export const COMPARISON_LEGEND = html`<div class="row legend">
  <span class="now">This delivery</span><span class="usual">Usual</span>
</div>`;

const CAPTIONS: Record<Comparison['kind'], string> = {
  values: 'Share of the rows, by value',
  numbers: 'Share of the rows, by range',
  ages: 'Share of the rows, by age',
};

/** Bars lie on their side, a histogram's too, so that labels of any length fit at any width. */
export function comparisonChart({ column, kind, bars }: Comparison): Html {
  const longest = Math.max(1e-6, ...bars.flatMap(({ share, usual }) => [share, usual]));
  const width = (share: number): string => `${((100 * share) / longest).toFixed(1)}%`;
  // A histogram is worked out from quantiles, and is good to a point or so.
  const show = (share: number): string => formatShare(kind === 'values' ? share : Math.round(100 * share) / 100);
  const row = ({ label, share, usual }: Bar): Html => html`<tr>
    <th scope="row">${label}</th>
    <td><svg aria-hidden="true">
      <rect class="now" width="${width(share)}" height="7"/><rect class="usual" y="8" width="${width(usual)}" height="7"/>
    </svg></td>
    <td class="number">${show(share)}</td><td class="number muted">${show(usual)}</td>
  </tr>`;
  return html`<figure class="comparison" aria-label="${column}, in this delivery and usually"><table>
    <thead><tr>
      <th scope="col" colspan="2">${CAPTIONS[kind]}</th>
      <th scope="col" class="number">Now</th><th scope="col" class="number">Usual</th>
    </tr></thead>
    <tbody>${bars.map(row)}</tbody>
  </table></figure>`;
}
