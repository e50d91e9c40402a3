import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';

const S3RVER = createRequire(import.meta.url).resolve('@20minutes/s3rver');

/** Points a client at a port of this machine, and keeps it from the AWS files of whoever runs the tests. */
export const s3Env = (port) => ({
  AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`,
  AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${port}`,
  AWS_ACCESS_KEY_ID: 'S3RVER',
  AWS_SECRET_ACCESS_KEY: 'S3RVER',
  AWS_REGION: 'us-east-1',
  AWS_DEFAULT_REGION: '',
  AWS_PROFILE: '',
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false',
  AWS_EC2_METADATA_DISABLED: 'true',
});

/** A real S3 server process with the bucket `bucket`. `env` points a client at it, and at nothing else. */
export async function startS3() {
  const folder = mkdtempSync(join(tmpdir(), 'tidemark-s3-'));
  const options = {
    directory: folder,
    address: '127.0.0.1',
    port: 0,
    silent: true,
    configureBuckets: [{ name: 'bucket' }],
  };
  const script = `new (require(${JSON.stringify(S3RVER)}))(${JSON.stringify(options)}).run().then(({ port }) => process.send(port));
    process.on('disconnect', () => process.exit());`;
  // The server makes the tokens of a paged listing with DES.
  const server = spawn(process.execPath, ['--openssl-legacy-provider', '-e', script], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const exited = once(server, 'exit');
  const [port] = await Promise.race([
    once(server, 'message'),
    exited.then(() => Promise.reject(new Error('The S3 server did not start.'))),
  ]);
  return {
    port,
    env: s3Env(port),
    async stop() {
      server.kill();
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
