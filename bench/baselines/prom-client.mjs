// Serves the series of a JSON file from gauges that are set once.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { Gauge, register } from 'prom-client';

const series = JSON.parse(readFileSync(process.argv[2], 'utf8'));
for (const { name, labels, value } of series) {
  const gauge = register.getSingleMetric(name) ?? new Gauge({ name, help: name, labelNames: Object.keys(labels) });
  gauge.set(labels, value);
}

const server = createServer(async (_request, response) => response.end(await register.metrics()));
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
