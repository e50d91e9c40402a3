import { basename, dirname } from 'node:path';
import { mainWords } from './main-words.js';

/** Says little without the folder that it is in. */
const VAGUE = /^(run|main|index|cron|job|script|start|app|task)$/;
/** Says nothing: a project's own command line, which takes the task as its first word. */
const CONSOLE = /^(manage|artisan|console)$/;
const USUAL_FOLDER = /^(s?bin|scripts?|usr|local|opt|srv|var|www|html|etc|home|root|src|current|[^a-z].*|)$/i;
/** Says less than a short comment does, and its first word is no subcommand. */
const TOOL = /^(find|rm|cp|mv|tar|rsync|curl|wget|echo|printf|cat|touch|psql|mysql|python\d?|php|perl|node|)$/;
/** Any other run of letters and digits may be a secret that was not recognised. */
const WORDS = /^[a-z][a-z-]*\d{0,2}$/;
const LONGEST = 40;

export interface NameParts {
  stem: string;
  /** Words that may tell it from other jobs with that stem. */
  details: string[];
}

function slug(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (plain.match(/[a-z\d]+/g) ?? []).join('-').slice(0, LONGEST).replace(/-$/, '');
}

const fileName = (path: string): string => slug(basename(path).replace(/(?<=.)(\.[a-z]\w{0,3})+$/i, ''));

function wordsOfName(name: string, folder: string | undefined, args: string[]): (string | undefined)[] {
  const url = args.find((word) => /^https?:\/\//.test(word))?.replace(/^\w+:\/\/([^/]*@)?|[?#$].*|\/+$/g, '');
  if (/^(curl|wget)$/.test(name) && url)
    return [name, (url.includes('/') && WORDS.exec(fileName(url))?.[0]) || url.split(/[/:]/)[0]];
  if (name === 'run-parts') return [basename(args.at(-1) ?? name)];
  const [first = ''] = args.filter((word) => !/^(-q|--quiet)$/.test(word));
  const action = /^[a-z](\d|[a-z_:-]*)$/.test(first) && !TOOL.test(name) ? first : undefined;
  if (CONSOLE.test(name) && action) return [folder, action];
  return [VAGUE.test(name) ? folder : undefined, name, action];
}

/** From a command that has no secret left in it. */
export function namePartsOf(command: string, description = ''): NameParts {
  const [program = '', ...args] = mainWords(command);
  const name = fileName(program);
  const folder = dirname(program)
    .split('/')
    .findLast((each) => !USUAL_FOLDER.test(each));
  const comment = TOOL.test(name) && description.split(' ').length <= 5 && slug(description);
  const stem = comment || slug(wordsOfName(name, folder, args).join(' ')) || 'job';
  const plain = args.filter((word) => /^[\w./:=-]+$/.test(word) && !/^-\w+$/.test(word));
  const details = [...plain.map((word) => fileName(word.replace(/.*=/, ''))), slug(folder ?? '')];
  return {
    stem,
    details: details.filter((word) => WORDS.test(word) && !stem.split('-').includes(word)),
  };
}

/** A name that is not taken. Jobs with one stem are told apart by a word of their commands, or else by a number. */
export function chooseName(own: NameParts, all: NameParts[], taken: Set<string>): string {
  const namesakes = all.filter((other) => other !== own && other.stem === own.stem);
  const detail = own.details.find((word) => namesakes.every((other) => !other.details.includes(word)));
  const wanted = detail && (namesakes.length > 0 || taken.has(own.stem)) ? `${own.stem}-${detail}` : own.stem;
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted}-${number}`;
  return name;
}
