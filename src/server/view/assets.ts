import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { built } from '../../support/install.js';
import { Html } from './html.js';

// A browser hashes the text after turning each line end into "\n".
const read = (name: string): string => readFileSync(built(`server/assets/${name}`), 'utf8').replaceAll('\r\n', '\n');
const hash = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

// Inlined in every page, so that the sign-in page needs no route that is open to all.
const style = ['base.css', 'parts.css', 'tables.css', 'charts.css', 'drift.css', 'manual.css', 'phone.css']
  .map(read)
  .join('\n');
const script = read('refresh.js');

export const STYLE = new Html(`<style>${style}</style>`);
export const SCRIPT = new Html(`<script type="module">${script}</script>`);
export const LOGO = new Html(read('logo.svg'));

export const CONTENT_SECURITY_POLICY: string = [
  "default-src 'none'",
  `style-src ${hash(style)}`,
  `script-src ${hash(script)}`,
  'img-src data:',
  "connect-src 'self'",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');
