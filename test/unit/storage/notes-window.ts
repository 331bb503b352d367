/** Another window: prints "ready", waits for a line, adds notes, then prints what it sees and what it was told. */
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { FORMATS, openNotes } from './notes.ts';

const NOBODY = 65534;

const { values, positionals } = parseArgs({
  options: { format: { type: 'string', default: '2' }, unprivileged: { type: 'boolean' }, stay: { type: 'boolean' } },
  allowPositionals: true,
});
const [file, ...texts] = positionals;
// Permissions do not bind root.
if (values.unprivileged && process.getuid?.() === 0) process.setuid(NOBODY);

console.log('ready');
await once(process.stdin, 'data');
const notes = openNotes(file, { migrations: FORMATS.slice(0, Number(values.format)) });
for (const text of texts) notes.add(text);
console.log(JSON.stringify({ texts: notes.texts(), reports: notes.reports }));
if (!values.stay) process.stdin.destroy();
