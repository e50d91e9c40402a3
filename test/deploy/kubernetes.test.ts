import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { installRoot } from '../../src/support/install.js';
import { scratch } from '../support/cli.js';
import { describeWith } from '../support/system.js';
import { image, textOf, yamlOf } from './deploy-files.js';

const FOLDER = 'deploy/kubernetes';
const files = readdirSync(join(installRoot, FOLDER)).filter((file) => /^(?!kustomization).*\.yaml$/.test(file));
const manifest = (name) => yamlOf(`${FOLDER}/${name}.yaml`);
const [deployment, service, cronJob] = ['deployment', 'service', 'cron-job'].map(manifest);

it.each(files)('%s fits the schema of its kind', async (file) => {
  const resource = yamlOf(`${FOLDER}/${file}`);
  const models = resource.apiVersion.startsWith('monitoring')
    ? '@kubernetes-models/prometheus-operator'
    : 'kubernetes-models';
  const { [resource.kind]: Model } = await import(`${models}/${resource.apiVersion}/${resource.kind}`);
  expect(() => new Model(resource).validate()).not.toThrow();
  expect(() => new Model({ ...resource, spec: 'wrong' }).validate()).toThrow();
});

it('applies every manifest but the CronJob and the workers', () => {
  const optional = ['cron-job.yaml', 'worker.yaml'];
  expect(manifest('kustomization').resources.sort()).toEqual(files.filter((file) => !optional.includes(file)).sort());
});

it("leads from the ServiceMonitor to the image's port, under the scrape job that the rules expect", () => {
  const monitor = manifest('service-monitor').spec;
  const [port] = service.spec.ports;
  expect(service.metadata.labels).toMatchObject({ ...monitor.selector.matchLabels, [monitor.jobLabel]: 'tidemark' });
  expect(monitor.endpoints[0].port).toBe(port.name);
  expect(deployment.spec.template.metadata.labels).toMatchObject(service.spec.selector);
  expect(deployment.spec.template.spec.containers[0].ports).toEqual([
    { name: port.targetPort, containerPort: image.port },
  ]);
});

it("probes workers on the port that they open, and keeps them out of the runner's service", () => {
  const { metadata, spec } = manifest('worker').spec.template;
  const [{ args, ports, livenessProbe }] = spec.containers;
  const probed = ports.find(({ name }) => name === livenessProbe.httpGet.port);
  expect(args).toEqual(['worker', '--port', String(probed.containerPort)]);
  expect(metadata.labels).not.toMatchObject(service.spec.selector);
});

it.each([
  ['Deployment', deployment.spec.template.spec],
  ['CronJob', cronJob.spec.jobTemplate.spec.template.spec],
])("keeps the %s's state on the claim, where the image's user can write", (_, pod) => {
  const mount = pod.containers[0].volumeMounts.find(({ mountPath }) => mountPath === image.stateDir);
  const volume = pod.volumes.find(({ name }) => name === mount.name);
  expect(volume.persistentVolumeClaim.claimName).toBe(manifest('volume').metadata.name);
  expect(pod.securityContext.fsGroup).toBe(image.group);
});

it('has a PrometheusRule made from the current rule files (its first lines say how to make it again)', () => {
  const printed = execFileSync(process.execPath, [join(installRoot, FOLDER, 'print-prometheus-rule.mjs')]);
  expect(textOf(`${FOLDER}/prometheus-rule.yaml`)).toBe(String(printed));
});

describeWith(['promtool'], 'promtool', () => {
  it("accepts the PrometheusRule's groups", () => {
    const rules = join(scratch({ 'rules.yml': JSON.stringify(manifest('prometheus-rule').spec) }), 'rules.yml');
    expect(String(execFileSync('promtool', ['check', 'rules', rules]))).toContain('SUCCESS');
  });
});
