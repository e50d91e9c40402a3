import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './system.js';

const S3RVER = createRequire(import.meta.url).resolve('@20minutes/s3rver/bin/s3rver.js');

/** A real S3 server process with the bucket `bucket`. `env` points a client at it, and at nothing else. */
export async function startS3() {
  const folder = mkdtempSync(join(tmpdir(), 'tidemark-s3-'));
  const port = await freePort();
  const args = ['--directory', folder, '--address', '127.0.0.1', '--port', port, '--configure-bucket', 'bucket'];
  // The server makes the tokens of a paged listing with DES.
  const server = spawn(process.execPath, ['--openssl-legacy-provider', S3RVER, ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  await Promise.race([
    new Promise((resolve) => server.stdout.on('data', (text) => String(text).includes('listening') && resolve())),
    exited.then(() => Promise.reject(new Error('The S3 server did not start.'))),
  ]);
  return {
    port,
    env: {
      AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`,
      AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${port}`,
      AWS_ACCESS_KEY_ID: 'S3RVER',
      AWS_SECRET_ACCESS_KEY: 'S3RVER',
      AWS_PROFILE: '',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    async stop() {
      server.kill();
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
