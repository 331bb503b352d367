import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../../scripts/paths.mjs';
import { chatRigs } from '../../support/chat.ts';
import { documents } from '../../support/documents.ts';

const RUNS = Array.from({ length: 5000 }, (_, at) => ({ id: at + 1, status: (at * 7919) % 13 < 9 ? 'pass' : 'fail' }));
const RUNS_CSV = `id,status\n${RUNS.map(({ id, status }) => `${id},${status}\n`).join('')}`;

describe('exact answers', () => {
  const start = chatRigs();
  const resultsOf = (rig) =>
    rig.lastRequest().body.messages.flatMap(({ role, content }) => (role === 'tool' ? content : []));

  /** The model calls a tool, and then cites the first row of what it was given. */
  async function ask(rig, name, given) {
    rig.server.respond(() => ({ text: `So it is [${/path="(.*?)"/.exec(resultsOf(rig).at(-1))?.[1]}:1].` }));
    rig.server.reply({ toolCalls: [{ name, arguments: given }] });
    const turn = await rig.ask('How many?');
    return { turn, table: turn.toolUses[0].table, sent: resultsOf(rig).at(-1) };
  }

  it("count a lock file's licences, with a ledger row and a citation, and keep the rows with the turn", async () => {
    const lock = readFileSync(join(ROOT, 'package-lock.json'), 'utf8');
    const packages = Object.entries(JSON.parse(lock).packages).filter(([key]) => key !== '');
    const expected = Map.groupBy(packages, ([, { license }]) => license ?? null);
    const rig = await start({ 'package-lock.json': lock });
    const sql = `SELECT license, count(*) FROM "package-lock.json#/packages" WHERE key <> '' GROUP BY 1 ORDER BY 2 DESC`;
    const { turn, table, sent } = await ask(rig, 'query', { sql });

    assert.deepEqual(new Map(table.rows), new Map([...expected].map(([license, { length }]) => [license, length])));
    assert.ok(sent.includes(`\n1|"MIT", ${expected.get('MIT').length}\n`), sent);
    const { state, target } = turn.citations[0];
    assert.deepEqual([state, target.file], ['sent', `query:${table.id}`]);
    assert.match(rig.row(turn, target.path).reason, /Query of package-lock\.json, by SELECT license.* rows in all/);
    const [stored] = rig.chat.conversations.versions(turn.conversationId)[0].all;
    assert.deepEqual(stored.toolUses[0].table, table);
  });

  it('hold no password of a column, even far below the header of a file that is read in pieces', async () => {
    const rows = Array.from({ length: 12_000 }, (_, at) => `${at},marmalade,${'some words '.repeat(8)}\n`);
    const rig = await start({ 'users.csv': `id,password,note\n${rows.join('')}` });
    const { table } = await ask(rig, 'query', { sql: 'SELECT password, count(*) FROM "users.csv" GROUP BY 1' });
    assert.deepEqual(table.rows, [['***MASKED***', 12_000]]);
  });

  it('give the pass rate of 5,000 rows, and say how many rows a cut result has', async () => {
    const rig = await start({ 'runs.csv': RUNS_CSV });
    const { table } = await ask(rig, 'query', { sql: `SELECT avg(status = 'pass') FROM "runs.csv"` });
    assert.deepEqual(table.rows, [[RUNS.filter(({ status }) => status === 'pass').length / 5000]]);
    const all = await ask(rig, 'query', { sql: 'SELECT * FROM "runs.csv"' });
    assert.match(all.sent, /5,000 rows in all\. These are the first 200[\s\S]*\n200\|200, "\w+"\n</);
    assert.deepEqual([all.table.rows.length, all.table.total], [1000, 5000]);
  });

  it('find all three changes between two large JSON files, in few words', async () => {
    const items = Array.from({ length: 2000 }, (_, at) => ({ label: `item ${at}`, price: at % 50, stock: at % 7 }));
    const edited = items.with(1500, { ...items[1500], price: 99 }).toSpliced(3, 0, { label: 'new' });
    const rig = await start({
      'old.json': JSON.stringify({ items, region: 'north' }, undefined, 2),
      'new.json': JSON.stringify({ items: edited }),
    });
    const { turn, table, sent } = await ask(rig, 'compare', { left: 'old.json', right: 'new.json' });
    assert.deepEqual(table.rows, [
      ['added', null, null, '/items/3', '{"label":"new"}'],
      ['changed', '/items/1500/price', '0', '/items/1501/price', '99'],
      ['removed', '/region', '"north"', null, null],
    ]);
    assert.ok(sent.includes('3 differences in all') && sent.length < 600, sent);
    assert.equal(turn.citations[0].state, 'sent');
    const rest = await ask(rig, 'compare', { left: 'old.json', right: 'new.json', offset: 2 });
    assert.match(rest.sent, /"right"\n3\|"removed"/);
  });

  it('see unsaved edits, and send cited rows again only while their file is unchanged', async () => {
    const rig = await start({ 'runs.csv': RUNS_CSV });
    const given = { sql: 'SELECT count(*) FROM "runs.csv"' };
    const { turn, table } = await ask(rig, 'query', given);
    const rowInNextTurn = async () => {
      rig.server.reply({ text: 'Yes.' });
      return rig.row(await rig.ask('Sure?'), turn.citations[0].target.path);
    };
    assert.equal((await rowInNextTurn()).outcome, 'excerpt');
    assert.deepEqual(await rig.corpus.changedSince(table.files), []);

    await rig.corpus.setUnsaved(rig.file('runs.csv'), 'id,status\n1,pass\n');
    assert.match((await rowInNextTurn()).reason, /runs\.csv has changed since/);
    assert.deepEqual(await rig.corpus.changedSince(table.files), ['runs.csv']);
    const again = (await ask(rig, 'query', given)).table;
    assert.deepEqual([again.rows, again.notes], [[[1]], ['runs.csv: With unsaved edits.']]);
  });

  it('have the shape of a file that is too large to send, unless only some lines are pinned', async () => {
    const rig = await start({ 'runs.csv': RUNS_CSV }, { maxPromptTokens: 6000 });
    const shape = /Table "runs\.csv": 5,000 rows\n {2}"id" number: 1, 2, 3, …\n {2}"status" text: 'pass', 'fail'\n/;
    const turn = await rig.ask('How many passed?', { attachments: [{ kind: 'file', file: rig.file('runs.csv') }] });
    assert.match(rig.lastRequest().prompt, shape);
    assert.match(rig.row(turn, 'runs.csv').reason, /its shape/);
    assert.match((await rig.preview('How many passed in runs.csv?')).text, shape);
    rig.pin('runs.csv', { range: { startLine: 1, endLine: 4000 }, overflow: 'excerpt' });
    assert.doesNotMatch((await rig.preview('How many passed?')).text, shape);
    rig.workspace.pins.remove(rig.file('runs.csv'));
    rig.pin('runs.csv', { overflow: 'excerpt' });
    assert.match((await rig.preview('How many passed?')).text, shape);
  });

  it('have the shape of a context that is one data file, unless it is sent whole', async () => {
    const contexts = ['runs', 'few'].map((name) => ({ name, globs: [`${name}.json`], active: true, tokenCap: 5000 }));
    const rig = await start({
      'runs.json': JSON.stringify({ runs: RUNS }),
      'few.json': JSON.stringify(RUNS.slice(0, 200)),
      '.vscode/groundwork.json': JSON.stringify({ folder: { active: false }, contexts }),
    });
    const turn = await rig.ask('What share has the status pass?');
    assert.deepEqual(rig.lastRequest().prompt.match(/^Table ".*#.*|^Table "few.*/gm), [
      'Table "runs.json#/runs": 5,000 rows',
    ]);
    assert.match(rig.row(turn, 'runs.json').reason, /too large to send whole.*its shape/);
    assert.equal(rig.row(turn, 'few.json').outcome, 'whole');
  });

  it("start from an outline, which names a data file's tables", async () => {
    const rig = await start({ 'shop.json': '{"name":"Corner","orders":[{"id":1,"to":{"zip":"007"}},{"id":2}]}' });
    const { sent } = await ask(rig, 'outline', { path: 'shop.json' });
    const orders = 'Table "shop.json#/orders": 2 rows\n  "id" number: 1, 2\n  "to" json, in 1 row: {"zip":"007"}\n';
    assert.ok(sent.includes(orders) && sent.includes(`"key" text: 'name', 'orders'`), sent);
  });

  it('read the sheets of a workbook, under their titles', async () => {
    const rig = await start(documents('berths.xlsx'));
    const { table } = await ask(rig, 'query', { sql: 'SELECT * FROM "berths.xlsx#Bookings"' });
    assert.deepEqual(table.rows[0], ['Petrel', '007', '2026-04-03', 1234.5678, 'port | starboard']);
    assert.equal(table.total, 3);
    const { sent } = await ask(rig, 'query', { sql: 'SELECT * FROM "berths.xlsx#Sheet1"' });
    assert.match(sent, /Its tables are "berths.xlsx#Bookings", "berths.xlsx#Tide times"/);
  });

  it('mask before SQL sees a value, and keep to the gate and the scope', async () => {
    const password = ['Tr0ub4dor', 'x9Qz'].join('-');
    const rig = await start({
      'users.yaml': `- name: kim\n  password: ${password}\n`,
      'ignored.csv': 'n\n1\n',
      'out.csv': 'n\n1\n',
      '.gitignore': 'ignored.csv\n',
    });
    const masked = await ask(rig, 'query', {
      sql: `SELECT substr(password, 1, 4), password LIKE 'Tr%' FROM "users.yaml"`,
    });
    assert.deepEqual(masked.table.rows, [['***M', 0]]);
    const ignored = await ask(rig, 'query', { sql: 'SELECT * FROM "ignored.csv"' });
    assert.match(ignored.sent, /ignored\.csv cannot be read\. Ignored by/);
    assert.equal(rig.row(ignored.turn, 'ignored.csv').cause, 'refused');
    rig.current.setExcluded(rig.file('out.csv'), true);
    assert.match((await ask(rig, 'query', { sql: 'SELECT * FROM "out.csv"' })).sent, /not in the active contexts/);
    assert.match(
      (await ask(rig, 'compare', { left: 'users.yaml', right: 'out.csv' })).sent,
      /not in the active contexts/,
    );
  });
});
