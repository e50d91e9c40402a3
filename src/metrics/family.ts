import { type Metric, Registry } from 'prom-client';

type Labels = Record<string, string>;

export interface Sample {
  value: number;
  /** Beyond those of the subject. */
  labels?: Labels;
  /** For a summary's `_sum` and `_count`. */
  suffix?: string;
}

/** A metric that is read from the state. A value that is not known gives no sample. */
export interface Family<Subject> {
  name: string;
  type: 'gauge' | 'counter' | 'summary';
  help: string;
  read(subject: Subject): number | null | undefined | Sample[];
}

export function gauge<Subject>(name: string, help: string, read: Family<Subject>['read']): Family<Subject> {
  return { name, type: 'gauge', help, read };
}

export function seconds(ms: number | null | undefined): number | undefined {
  return ms === null || ms === undefined ? undefined : ms / 1000;
}

/** A sample for each item that has a value, with the item's name as the label. */
export function labelled<Item extends { name: string }>(
  label: string,
  items: Item[],
  read: (item: Item) => number | undefined,
): Sample[] {
  const samples: Sample[] = [];
  for (const item of items) {
    const value = read(item);
    if (value !== undefined) samples.push({ value, labels: { [label]: item.name } });
  }
  return samples;
}

// prom-client caches the text of this object, and would otherwise make and cache a new one for every series.
const NO_SHARED_LABELS: Labels = {};

/**
 * A registry of what the families say of the subjects now. Each scrape makes its own, so that two never mix.
 * Its metrics have their own `get()`: prom-client's summaries and counters cannot be set to stored values.
 */
export function registryOf<Subject>(
  families: Family<Subject>[],
  subjects: Subject[],
  labelsOf: (subject: Subject) => Labels = () => ({}),
): Registry {
  const registry = new Registry();
  const all = subjects.map((subject) => ({ subject, named: labelsOf(subject) }));
  for (const { name, type, help, read } of families) {
    const values = all.flatMap(({ subject, named }) => {
      const samples = read(subject) ?? [];
      return (typeof samples === 'number' ? [{ value: samples }] : samples).map(({ value, labels, suffix }) => ({
        value,
        metricName: suffix ? name + suffix : name,
        // The subject's labels come first, and keep their values.
        labels: labels ? Object.assign({}, named, labels, named) : named,
        sharedLabels: NO_SHARED_LABELS,
      }));
    });
    const metric = { name, get: async () => ({ name, type, help, values }) };
    if (values.length > 0) registry.registerMetric(metric as unknown as Metric);
  }
  return registry;
}
