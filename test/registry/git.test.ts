import { existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openProject } from '../../src/job/open-project.js';
import { withoutCredentials } from '../../src/registry/git.js';
import { openRegistry } from '../../src/registry/open-registry.js';
import { checkSchemas } from '../../src/testing/schemas/check-schemas.js';
import { scratch, tidemark } from '../support/cli.js';
import { describeWith, freePort } from '../support/system.js';
import { AMOUNT, config, file, ID, job, NOTE, repository } from './support.js';

const reader = job('a', { input: "files('*.csv', { schema: registeredSchema('order') })" });
const projectWith = (registry, files = {}) => openProject({ root: scratch({ ...config({ registry }), ...files }) });

function released() {
  const remote = repository();
  remote.commit({ 'schemas/order/1.json': file(ID, { name: 'größe', type: 'string' }) }, 'v1.9.0');
  remote.commit({ 'schemas/order/2.json': file(ID, NOTE) }, 'v1.10.0');
  return remote;
}

describeWith(['git'], 'a registry in another repository', () => {
  it('gives the highest release, and neither a candidate nor an untagged commit', async () => {
    const remote = released();
    remote.commit({ 'schemas/order/3.json': file(ID) }, 'v2.0.0-rc1');
    remote.commit({ 'schemas/order/4.json': file(ID) });
    const { used } = openRegistry(await projectWith({ git: remote.root }));
    expect(used.versions('order')).toEqual([1, 2]);
    expect(used.get('order', 1).spec.columns[1].name).toBe('größe');
    expect(used.get('order').spec.columns[1].name).toBe('note');
    expect(openRegistry(await projectWith({ git: remote.root, ref: 'main' })).used.get('order').version).toBe(4);
  });

  it('may keep its schemas at the top, and says so when it has no release', async () => {
    const remote = repository();
    remote.commit({ 'order/1.json': file(ID), 'README.md': '' }, 'draft');
    const project = await projectWith({ git: remote.root, path: '.' });
    expect(() => openRegistry(project)).toThrow('no tag is a release such as v1.0.0 (found: draft)');
    remote.commit({}, '2026-03-01');
    expect(openRegistry(project).used.names()).toEqual(['order']);
  });

  it('fails the check of a project whose ref is behind', async () => {
    const git = released().root;
    expect((await checkSchemas(await projectWith({ git }, reader))).problems).toEqual([]);
    expect((await checkSchemas(await projectWith({ git, ref: 'v1.9.0' }, reader))).problems).toEqual([
      expect.stringMatching(/a.rows is pinned to version 1 .*v1.10.0:schemas has version 2. Raise registry.ref/),
    ]);
  });

  it('is asked again only when the copy is old', async () => {
    const remote = released();
    const project = await projectWith({ git: remote.root });
    const latestAt = (now) => openRegistry(project, { now, maxAgeMs: 1000 }).used.get('order').version;
    expect(latestAt(0)).toBe(2);
    remote.commit({ 'schemas/order/3.json': file(ID) }, 'v2');
    expect([latestAt(999), latestAt(1000)]).toEqual([2, 3]);
  });

  it('keeps runs working from the copy when it cannot be reached', async () => {
    const folder = scratch();
    const remote = repository();
    remote.commit({ 'schemas/order/1.json': file(ID, AMOUNT) }, 'v1');
    remote.git('clone', '--quiet', '--bare', '.', join(folder, 'registry'));
    const project = await projectWith({ git: join(folder, 'registry') }, { ...reader, 'a.csv': 'id,amount\n1,2\n' });
    openRegistry(project, { now: Date.parse('2026-01-01') });
    renameSync(join(folder, 'registry'), join(folder, 'moved'));

    const warn = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    expect(openRegistry(project, { now: Date.parse('2026-01-02') }).used.names()).toEqual(['order']);
    expect(warn.mock.calls[0][0]).toMatch(/cannot be read: .* Using v1 as fetched at 2026-01-01/);
    const run = await tidemark(project.root, ['run', 'a', '--json']);
    expect(JSON.parse(run.stdout)).toMatchObject({ status: 'succeeded', stats: { 'rows.records_read': 1 } });
  });

  it('gives up on a server that does not answer', async () => {
    const sockets = [];
    const server = createServer((socket) => sockets.push(socket.on('error', () => {})));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => {
      for (const socket of sockets) socket.destroy();
      server.close();
    });
    const project = await projectWith({ git: `git://127.0.0.1:${server.address().port}/schemas` });
    expect(() => openRegistry(project, { limitMs: 300 })).toThrow('no answer came in time');
  });

  it('keeps credentials out of messages and of the copy', async () => {
    const url = `http://user:s3cret@127.0.0.1:${await freePort()}/schemas.git?token=s3cret`;
    const failed = await tidemark(scratch(config({ registry: { git: url } })), ['schema', 'list'], { no_proxy: '*' });
    expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining('/schemas.git cannot be read') });
    expect(failed.stderr).not.toContain('s3cret');

    const root = scratch(config({ registry: { git: url } }));
    const alias = {
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: `url.${released().root}.insteadOf`,
      GIT_CONFIG_VALUE_0: url,
    };
    const shown = await tidemark(root, ['schema', 'show', 'order'], alias);
    const copies = join(root, '.tidemark/registry');
    expect(shown.stdout).toContain('order, version 2');
    expect(shown.stdout + readFileSync(join(copies, readdirSync(copies)[0]), 'utf8')).not.toContain('s3cret');
  });

  it('takes neither its URL nor its ref for an option', async () => {
    const project = await projectWith({ git: '--upload-pack=touch ran' });
    expect(() => openRegistry(project)).toThrow('cannot be read');
    expect(existsSync(join(project.root, 'ran'))).toBe(false);
    await expect(projectWith({ git: '.', ref: '--depth=2' })).rejects.toThrow(
      'registry.ref: expected the name of a tag',
    );
  });

  it('leaves alone the repository whose hook runs the check', async () => {
    const own = repository({ ...config({ registry: { git: released().root } }), ...reader });
    const hook = { GIT_DIR: join(own.root, '.git'), GIT_WORK_TREE: own.root, GIT_INDEX_FILE: '.git/index' };
    expect(await tidemark(own.root, ['schema', 'check'], hook)).toMatchObject({ code: 0, stderr: '' });
    expect(existsSync(join(own.root, '.git/FETCH_HEAD'))).toBe(false);
  });
});

it('strips credentials that hold odd characters', () => {
  expect(withoutCredentials("at 'https://a:b@c/d@example.com/x.git?key=1': no")).toBe(
    "at 'https://example.com/x.git': no",
  );
});
