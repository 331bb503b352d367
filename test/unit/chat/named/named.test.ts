import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { findMentions } from '../../../../src/hosts/vscode/chat/composer/mentions.ts';
import { numberedLines, startChat } from '../../../support/chat.ts';
import { makeFolder } from '../../../support/files.ts';

const filler = (count) => numberedLines(count).replace(/^(?=.)/gm, '# ');
const FILES = {
  'src/shop/app.py': `${filler(1500)}class Till:\n    def ring_up(self):\n        return 7\n`,
  'src/shop/cart.py': `${filler(98)}\ndef total():\n    return 1 / 0\n${filler(99)}`,
  'src/shop/server.go': `package shop\n${'// A note.\n'.repeat(50)}`,
  'tests/app.py': 'def run():\n    pass\n',
  ...Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`src/${name}/index.js`, 'function set_up() {}\n'])),
  'private/plan.md': 'hidden-in-private\n',
  '.env': 'TOKEN=hidden-in-env\n',
  '.gitignore': 'node_modules/\nenv/\ndist/\nkept/\n',
  '.groundworkignore': 'node_modules/licensed/\n',
  'node_modules/router/dist/route.js': 'export const route = 1;\n',
  'node_modules/router/.env': 'TOKEN=hidden-in-package\n',
  'node_modules/licensed/index.js': '// hidden-by-rule\n',
  'kept/node_modules/a/a.js': '// hidden-in-ignored\n',
  'env/pyvenv.cfg': '',
  'env/.gitignore': '*\n',
  'env/lib/python3.12/site-packages/web/app.py': filler(40),
  '.vscode/groundwork.json': JSON.stringify({
    folder: { active: false },
    contexts: [
      { name: 'code', globs: ['**', '!private', '!capped'], active: true },
      { name: 'capped', globs: ['capped'], tokenCap: 300, active: true },
    ],
  }),
  'capped/long.md': numberedLines(400),
};

describe('what a question names', () => {
  let rig;
  before(async () => {
    rig = await startChat(FILES, { passageTokens: 0 });
  });
  after(() => rig.close());

  async function sentFor(text, question) {
    const preview = await rig.chat.preview({ text, ...question });
    const rows = preview.ledger.filter(({ cause, outcome }) => cause === 'named' && outcome !== 'omitted');
    const places = rows.map(({ path, ranges }) =>
      [path, ...ranges.map((r) => `${r.startLine}-${r.endLine}`)].join(':'),
    );
    return { ...preview, places, row: (path) => preview.ledger.find((row) => row.path === path) };
  }

  it('is sent with no tool round, can be cited, and leaves the cached part alone', async () => {
    rig.server.reply({ text: 'Hello.' }, { text: 'It holds a value [src/shop/app.py:1000].' });
    await rig.ask('Hello?');
    const turn = await rig.ask('What is on app.py:1000?');
    const [first, second] = rig.posts().map(({ body }) => body.messages);
    assert.match(second.at(-1).content, /^1000\|# The entry number 1000 /m);
    assert.deepEqual(second.slice(0, 2), first.slice(0, 2));
    assert.equal(rig.row(turn, 'src/shop/app.py').reason, 'The question names line 1000. Sent lines 970-1030.');
    assert.deepEqual([turn.citations[0].state, turn.notices], ['sent', []]);
  });

  it('is a whole file by its path or the end of it, and a definition by its name', async () => {
    assert.deepEqual((await sentFor('Compare shop/cart.py with tests/app.py')).places, [
      'src/shop/cart.py',
      'tests/app.py',
    ]);
    const { places, row } = await sentFor('Does Till.ring_up call total()?');
    assert.deepEqual(places, ['src/shop/cart.py:100-101', 'src/shop/app.py:1502-1503']);
    assert.match(row('src/shop/app.py').reason, /^Defines `Till.ring_up`, which the question names/);
    assert.deepEqual((await sentFor('What is the total, and how do I run it?')).places, []);
  });

  it('is said, to the user and the model, when it is missing or ambiguous', async () => {
    const { places, notices, text } = await sentFor(
      'Are gone.py, cart.py:900, index.js and set_up in app.py:1 or `no_such`?',
    );
    assert.deepEqual(places, ['src/shop/app.py:1-31']);
    assert.deepEqual(
      notices.map((notice) => notice.replace(/(?<=to send):.*/, '')),
      [
        'No file gone.py was found in the workspace.',
        'src/shop/cart.py has no line 900: it ends at line 200.',
        'index.js matches 4 files, so it does not say which to send',
        'app.py matches 2 files. It was taken to mean src/shop/app.py.',
        'set_up matches 4 definitions, so it does not say which to send',
      ],
    );
    for (const said of ['No file gone.py', 'src/d/index.js:1', 'No definition of no_such'])
      assert.ok(text.includes(said), said);
    const chosen = await sentFor('And index.js?', {
      attachments: [{ kind: 'file', file: rig.file('src/b/index.js') }],
    });
    assert.deepEqual([chosen.places, chosen.notices], [[], []]);
  });

  it("is the project's own frames of another machine's stack trace, then those of installed packages", async () => {
    const trace = [
      '  File "C:\\build\\src\\shop\\app.py", line 1503, in ring_up',
      '  File "/app/cart.py", line 101, in total',
      '  File "/opt/lib/python3.9/site-packages/web/app.py", line 20, in handle',
      '  File "/opt/lib/python3.9/site-packages/other/cart.py", line 5, in total',
      'net/http.(*conn).serve(0x1)',
      '\tnet/http/server.go:30 +0x1',
    ];
    const { places, row } = await sentFor(trace.join('\n'));
    assert.deepEqual(places, [
      'src/shop/cart.py:89-113',
      'src/shop/app.py:1491-1503',
      'env/lib/python3.12/site-packages/web/app.py:14-26',
    ]);
    assert.equal(row('Stack trace').reason, 'The workspace lacks 1 file of the stack trace: net/http/server.go.');
  });

  it('may be a dependency, which can be attached and read too, but is never searched', async () => {
    const path = 'node_modules/router/dist/route.js';
    assert.deepEqual((await sentFor('Explain router/dist/route.js')).places, [path]);
    const [{ attachment }] = await findMentions(rig, 'node_modules/router/dist/ro', []);
    assert.equal((await sentFor('Why?', { attachments: [attachment] })).row(path).outcome, 'whole');
    const toolCalls = [
      { name: 'read_file', arguments: { path } },
      { name: 'search', arguments: { query: 'route' } },
    ];
    rig.server.reply({ toolCalls }, { text: 'Done.' });
    const { toolUses } = await rig.chat.ask({ text: 'Look.' });
    assert.deepEqual(
      toolUses.map(({ result }) => result.includes('const route')),
      [true, false],
    );
  });

  it('is never secret, ignored, excluded, inactive or outside the workspace', async () => {
    const outside = makeFolder({ 'out.js': '// hidden-outside\n' });
    symlinkSync(outside, rig.file('node_modules/linked'), 'junction');
    const refused = {
      '.env': /secret/i,
      'node_modules/router/.env': /secret/i,
      'node_modules/licensed/index.js': /\.groundworkignore/,
      'kept/node_modules/a/a.js': /\.gitignore/,
      'node_modules/linked/out.js': /outside the workspace/,
      'private/plan.md': /no active context/,
      'tests/app.py': /took it out/,
    };
    const choices = { contexts: {}, excluded: [rig.file('tests/app.py')] };
    const names = [...Object.keys(refused).with(5, 'plan.md'), join(outside, 'out.js')];
    const { places, text, row } = await sentFor(names.join(' '), { choices });
    assert.deepEqual(places, []);
    assert.doesNotMatch(text, /hidden-|private\//);
    for (const [path, reason] of Object.entries(refused)) assert.match(row(path).reason, reason);
  });

  it("keeps the named line when a context's cap leaves no room for all around it", async () => {
    const { row } = await sentFor('long.md:200');
    const { tokens, ranges } = row('capped/long.md');
    assert.ok(tokens <= 300 && ranges[0].startLine < 200 && ranges[0].endLine > 200);
  });

  it('may be a symbol that @ offers, which is found again after its lines have moved', async () => {
    const [{ attachment, label }] = await findMentions(rig, 'ring', []);
    assert.equal(label, 'Till.ring_up');
    await rig.write({ 'src/shop/app.py': `# Moved.\n${FILES['src/shop/app.py']}` });
    assert.deepEqual((await sentFor('Why?', { attachments: [attachment] })).places, ['src/shop/app.py:1503-1504']);
  });
});
