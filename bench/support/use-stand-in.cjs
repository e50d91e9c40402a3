// Preloaded into a scheduler: while its project holds a file named "stand-in", runs get stand-in.cjs as their process.
const childProcess = require('node:child_process');
const { existsSync } = require('node:fs');

const { spawn } = childProcess;
childProcess.spawn = (program, args, options) => {
  const replaced = args.at(-1).endsWith('run/main.js') && existsSync('stand-in');
  return spawn(program, replaced ? [require.resolve('./stand-in.cjs')] : args, options);
};
require('node:module').syncBuiltinESMExports();
