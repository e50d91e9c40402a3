export interface Sample {
  value: number;
  /** Beyond those of the subject. */
  labels?: Record<string, string>;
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

/**
 * Writes Prometheus's text format. Setting tens of thousands of prom-client gauges on each scrape, only to read them
 * back, would take longer than the reading of the state does.
 */
export function renderFamilies<Subject>(
  families: Family<Subject>[],
  subjects: Subject[],
  labelsOf: (subject: Subject) => Record<string, string>,
): string {
  const labelled = subjects.map((subject) => {
    const named = labelsOf(subject);
    return { subject, named, labels: Object.entries(named).map(formatLabel).join(',') };
  });
  let text = '';
  for (const { name, type, help, read } of families) {
    let lines = '';
    for (const { subject, named, labels } of labelled) {
      const samples = read(subject) ?? [];
      for (const { value, labels: own, suffix = '' } of typeof samples === 'number' ? [{ value: samples }] : samples) {
        let all = labels;
        // A label that is there twice would fail the whole scrape.
        for (const label in own)
          if (!Object.hasOwn(named, label)) all += `${all && ','}${formatLabel([label, own[label] ?? ''])}`;
        lines += `${name}${suffix}${all && `{${all}}`} ${value}\n`;
      }
    }
    if (lines) text += `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines}`;
  }
  return text;
}

const SPECIAL = /["\\\n]/g;

function formatLabel([name, value]: [string, string]): string {
  return `${name}="${value.replace(SPECIAL, (character) => (character === '\n' ? '\\n' : `\\${character}`))}"`;
}
