import { spawn } from 'node:child_process';
import { expect, onTestFinished } from 'vitest';
import { bin, commandEnv } from './cli.js';

/** Starts the built command and leaves it running. It is killed when the test ends. */
export function startTidemark(cwd, args, env = {}) {
  const child = spawn(process.execPath, [bin, ...args], { cwd, env: commandEnv(env) });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise((resolve) =>
    child.on('close', (code, signal) => resolve({ code: code ?? signal, ...output })),
  );
  const kill = (signal = 'SIGKILL') => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(() => kill());
  return { child, output, ended, kill, said: (text) => expect.poll(() => output.stderr + output.stdout).toMatch(text) };
}

/** Starts `serve` on a free port, and waits until it listens. */
export async function startServe(cwd, args = [], env = {}) {
  const serve = startTidemark(cwd, ['serve', '--port', '0', ...args], env);
  const address = /Serving \S+ at (http:[^"\s]+)/;
  await serve.said(address);
  const url = address.exec(serve.output.stderr)[1];
  const request = async (path, method = 'GET') => {
    const response = await fetch(url + path, { method });
    const body = await response.text();
    expect(response.ok, `${method} ${path}: ${body}`).toBe(true);
    return body;
  };
  return { ...serve, url, request, metrics: () => request('/metrics') };
}
