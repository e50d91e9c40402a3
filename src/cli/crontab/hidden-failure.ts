import { basename } from 'node:path';
import type { SimpleCommand } from './shell-text.js';

/** Does no work whose failure anyone would want to hear of, or is part of the shell's own grammar. */
const NO_WORK =
  /^(echo|printf|yes|date|sleep|true|:|cd|export|set|umask|ulimit|trap|test|\[\[?|command|if|elif|while|until|for|\w+=.*|)$/;
/** Passes a failure on, or merely closes what came before. */
const PASSES_ON = /^(exit|false|fi|done|esac|\}|)$/;

const programOf = ({ words }: SimpleCommand): string => basename(words[0] ?? '');

/** cron ignores exit codes, so its lines often lose them. Says how the first failure that the job would not see is lost. */
export function hiddenFailure(commands: SimpleCommand[]): string | undefined {
  const options = commands.flatMap((each) => (programOf(each) === 'set' ? each.words : []));
  const stopsAtError = options.some((option) => /^-\w*e|^errexit$/.test(option));
  const keepsCode = commands.some((each) => programOf(each) === 'exit' && each.words[1]?.startsWith('$'));
  for (const [at, command] of commands.entries()) {
    const [program, next] = [programOf(command), commands[at + 1]];
    if (!next || NO_WORK.test(program) || PASSES_ON.test(program)) continue;
    const hidden = `A failure of "${program}" raises no alert`;
    const goesOn = !keepsCode && commands.slice(at + 1).some((each) => !PASSES_ON.test(programOf(each)));
    if (next.after === '&') return `${hidden}, since it runs in the background. Remove the "&".`;
    if (next.after?.match(/^\|&?$/) && !options.includes('pipefail'))
      return `${hidden}: a pipeline has its last program's exit code. Set shell: '/bin/bash', and start the command with "set -o pipefail;".`;
    if (next.after === ';' && goesOn && !stopsAtError)
      return `${hidden}, since the command goes on. Write "&&" for the ";" after it.`;
    const failsAfter = commands
      .slice(at + 1)
      .some((each) => /^(exit|false)$/.test(programOf(each)) && each.words[1] !== '0');
    if (next.after === '||' && !failsAfter) return `${hidden}, since "||" makes up for it.`;
  }
  return undefined;
}
