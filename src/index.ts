export { type Config, defineConfig } from './job/config.js';
export { PermanentError } from './support/errors.js';
