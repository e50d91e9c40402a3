// Prints the rule files as one resource for the Prometheus Operator.
import { readdirSync, readFileSync } from 'node:fs';
import { parse, stringify } from 'yaml';

const folder = new URL('../../prometheus/rules/', import.meta.url);
const groups = readdirSync(folder)
  .sort()
  .flatMap((file) => parse(readFileSync(new URL(file, folder), 'utf8'), { merge: true, maxAliasCount: -1 }).groups);
const resource = {
  apiVersion: 'monitoring.coreos.com/v1',
  kind: 'PrometheusRule',
  metadata: { name: 'tidemark' },
  spec: { groups },
};

console.log('# Made from prometheus/rules/. After changing those, run:');
console.log('#   node deploy/kubernetes/print-prometheus-rule.mjs > deploy/kubernetes/prometheus-rule.yaml');
process.stdout.write(stringify(resource, { aliasDuplicateObjects: false, lineWidth: 0, version: '1.1' }));
