import assert from 'node:assert/strict';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/paths.mjs';
import { chatPage } from '../support/chat-page.ts';
import { launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';

describe('a data file in the editor', () => {
  const folder = makeFolder({ 'premiums.csv': readFileSync(join(ROOT, 'media/sample/premiums.csv')) });
  let editor;
  let server;
  const shown = (text) => editor.page.locator('.part.editor .view-line', { hasText: text }).first().waitFor();

  before(async () => {
    server = await startModelServer();
    editor = await launchEditor({
      folder,
      settings: { 'groundwork.models': [server.config()], 'groundwork.model': 'test' },
    });
  });

  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('shows its shape, and runs SQL with no model', async () => {
    await editor.contextMenu(await editor.explorerRow('premiums.csv'), 'Query Data File');
    await shown(/"paid_on_time"\sboolean/);
    await editor.page.getByRole('button', { name: 'Run SQL' }).click();
    await shown(/24\srows\sin\sall/);
    await editor.screenshot('data-sql');
  });

  it('answers with a table that sorts and saves, and a citation that opens the rows and tells of a change', async () => {
    const chat = chatPage(await editor.openChat());
    const queries = [
      'SELECT month, premium FROM "premiums.csv"',
      'SELECT substr(month, 1, 4) AS year, sum(premium) AS paid FROM "premiums.csv" GROUP BY year',
    ];
    server.reply({ toolCalls: queries.map((sql) => ({ name: 'query', arguments: { sql } })) });
    server.respond(({ prompt }) => ({ text: `You paid 411 in 2024 [${prompt.match(/query-\w+\.rows/g).at(-1)}:2].` }));
    const turn = await chat.ask('What did I pay in each year?');
    await turn.getByRole('img', { name: 'premium by month, from 0 to 34.25' }).waitFor();
    const table = turn.locator('.result').last();
    for (const order of ['ascending', 'descending']) {
      await table.getByRole('button', { name: 'paid' }).click();
      await table.locator(`[aria-sort="${order}"]`).waitFor();
    }

    await table.getByRole('button', { name: 'Save the rows as CSV' }).click();
    const saved = join(folder, 'result.csv');
    await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
    await until(() => existsSync(saved) && readFileSync(saved).length > 0, 'the saved file');
    assert.equal(readFileSync(saved, 'utf8'), '\ufeffyear,paid\r\n2024,411\r\n2023,378\r\n');

    appendFileSync(join(folder, 'premiums.csv'), '2025-01,36,direct debit,true\n');
    await turn.getByRole('link', { name: /query-\w+\.rows:2/ }).click();
    await shown(/GROUP\sBY\syear/);
    const warning = editor.notification('premiums.csv has changed since these rows were computed');
    await warning.waitFor();
    await editor.screenshot('data-chat');
    await warning.getByRole('button', { name: 'Run Again' }).click();
    await shown(/2025\s+36/);
  });
});
