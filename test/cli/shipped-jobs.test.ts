import { expect, it } from 'vitest';
import { installRoot } from '../../src/support/install.js';
import { tidemark } from '../support/cli.js';

it.each([
  [['check'], '7 of 7 jobs load in production'],
  [['check', '--env', 'development'], '8 of 8 jobs load in development'],
  [['test'], 'country-count/one-delivery'],
])('tidemark %j passes for the shipped jobs', async (args, said) => {
  expect(await tidemark(installRoot, args)).toMatchObject({ code: 0, stdout: expect.stringContaining(said) });
});
