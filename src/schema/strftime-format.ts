export { strftimeFormat } from './text/date-format.js';
