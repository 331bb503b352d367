import { NO_CHOICES } from '../../../chat/question.ts';
import { isRefusal } from '../../../documents/document.ts';
import { alignedLines, describeTotal } from '../../../documents/tables/result.ts';
import { allowedFile, refusalError } from '../../../tools/read-allowed.ts';
import { runQuery } from '../../../tools/run-query.ts';
import { scopeOf } from '../../../workspace/contexts/scope.ts';
import { defineCommand, JSON_OPTION, UsageError, wholeNumber } from '../command.ts';
import { textOf } from '../input.ts';
import { styled } from '../terminal.ts';

const DEFAULT_ROWS = 1000;
/** All rows are held at once, to be aligned. */
const MAX_CHARACTERS = 50_000_000;

export const query = defineCommand({
  name: 'query',
  operands: 'SQL',
  summary: 'Run read-only SQL on data files, or print the shape of one',
  details:
    `A table is a quoted path: groundwork query 'SELECT count(*) FROM "shop.json#/orders"'. ` +
    'Without SQL, it reads it from standard input. Nothing leaves this machine.',
  options: {
    shape: { type: 'string', value: 'FILE', help: "Print a file's tables, columns and types instead" },
    limit: { type: 'string', short: 'n', value: 'N', help: 'The most rows to print; 1,000 by default' },
    ...JSON_OPTION,
  },
  async run(call) {
    const { values, operands, core, terminal, signal } = call;
    const page = { rows: wholeNumber(values, 'limit') ?? DEFAULT_ROWS, characters: MAX_CHARACTERS };
    if (values.shape !== undefined && operands.length > 0) throw new UsageError('Give either SQL or --shape.');
    const { workspace } = core;
    await workspace.sync();
    const access = { workspace, corpus: core.corpus.until(signal), scope: scopeOf(workspace, NO_CHOICES) };

    if (values.shape !== undefined) {
      const shape = await access.corpus.shape(allowedFile(values.shape, access));
      if (isRefusal(shape)) throw refusalError(shape);
      return values.json ? terminal.json(shape) : terminal.line(shape.text);
    }
    const result = await runQuery(await textOf(call, 'statement'), access, page);
    if (values.json) return terminal.json(result);
    const [names = '', ...rows] = alignedLines(result);
    terminal.line(styled('bold', names));
    if (rows.length > 0) terminal.line(rows.join('\n'));
    for (const note of result.notes) terminal.warn(note);
    terminal.note(`${describeTotal(result)}${rows.length < result.total ? '; --limit prints more of them' : ''}.`);
  },
});
