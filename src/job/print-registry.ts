// The entry point of the process that registered-schema.ts asks. The config file may print, so the answer goes to fd 3.
import { writeSync } from 'node:fs';
import { messageOf } from '../support/errors.js';
import { openProject } from './open-project.js';

try {
  const { root, stateDir, registry } = await openProject({ root: process.argv[2] });
  writeSync(3, JSON.stringify({ root, stateDir, registry }));
} catch (error) {
  console.error(messageOf(error));
}
// Whatever the config file left running must not keep the asker waiting.
process.exit();
