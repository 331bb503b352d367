import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { closeCorpora, openCorpus } from '../open-corpus.ts';

const FILES = {
  'src/limits.rs': 'pub struct TokenBucket {\n    capacity: u32,\n}\n',
  'src/server.rs': `fn serve() {\n${'    let bucket: TokenBucket = TokenBucket::new();\n'.repeat(8)}}\n`,
  'src/auth.py': 'def check(user):\n    return user.known\n',
  'src/queue.ts': 'export function drainJobs() {}\n',
  'test/queue.test.ts': 'function drainJobs() {}\ndrainJobs();\n',
  'dist/queue.js': 'export function drainJobs() {}\n',
  'notes/a.txt': 'The lighthouse keeper rows ashore.',
  'notes/b.txt': 'The lighthouse keeper rows ashore.',
  'notes/insurance.txt': 'The insurance policy renews on 3 March. The premium is 40 euros.',
  'notes/gym.txt': 'The gym membership lapses in June. The premium is 25 euros.',
  'notes/garden.txt': 'Tomatoes need watering daily. Tell me more, said the gardener, give more details.',
  'notes/fr.txt': 'Le Café de la Crème brûlée',
  'notes/zh.txt': '数据库连接池的最大连接数是五十。',
  'notes/ja.txt': 'パスワードを変更するには設定画面を開きます。',
  'notes/ru.txt': 'Договоры хранятся в архиве компании.',
  'notes/operators.txt': 'To be or not to be.',
  'run.log': '\x1b[31mtimeout\x1b[0m',
  'escaped.json': '{"city": "Z\\u00fcrich\\nlakeside"}',
};

/** Enough to give a definition a passage of its own. */
const FILLER = '        pass\n'.repeat(35);

describe('ranking for a question that describes one place', () => {
  const QUESTION =
    'How does the method that settles an overdue invoice round the late fee, and then notify the customer account by mail each night before closing?';
  const SETTLE =
    'def settle_overdue_invoice(customer):\n    # Round the late fee, and notify the account by mail.\n    return to_cents(customer.fee)\n';
  afterEach(closeCorpora);

  it('raises what the best passage calls and what calls it, but not a compiled copy', async () => {
    const { search } = await openCorpus({
      'src/billing.js':
        'function settleOverdueInvoice(customer) {\n  // Round the late fee, and notify the account by mail.\n  return toCents(customer.fee);\n}\n',
      'dist/billing.js': 'function settleOverdueInvoice(customer) { return toCents(customer.fee); }\n',
      'src/money.js': 'function toCents(fee) {}\n',
      'src/nightly.js': 'function run() { settleOverdueInvoice(); }\n',
      'src/report.js': 'function print(late, fee, customer, account) {}\n',
    });
    const hits = await search(QUESTION);
    const linked = hits.filter(({ scoreParts }) => scoreParts.linked > 0).map(({ path }) => path);
    assert.deepEqual(linked.toSorted(), ['src/money.js', 'src/nightly.js']);
    assert.deepEqual(
      (await search(QUESTION, { limit: 3 })).map(({ path }) => path),
      ['src/billing.js', ...linked],
    );
    for (const { score, scoreParts } of hits) {
      assert.ok(Math.abs(Object.values(scoreParts).reduce((sum, part) => sum + part) - score) < 1e-9);
    }
  });

  it('picks, of two methods with one name, that of the class in the question', async () => {
    const classOf = (name) => `class ${name}:\n    def __init__(self):\n${FILLER}\n    def flush(self):\n${FILLER}\n`;
    const { search } = await openCorpus({ 'io.py': classOf('Journal') + classOf('Template') });
    for (const name of ['Journal', 'Template']) {
      const hits = await search(
        `Why would ${name}.flush lose pending entries when another thread closes the stream during a slow disk write?`,
      );
      const [right, wrong] = hits.filter(({ text }) => text.includes('def flush'));
      assert.equal(right.symbol, `${name}.flush`);
      assert.ok(right.scoreParts.scope > 0 && !wrong.scoreParts.scope);
    }
  });

  it('lets one file fill the list, where a few keywords get several files', async () => {
    const { search } = await openCorpus({ 'billing.py': `${SETTLE}${FILLER}\n${SETTLE}${FILLER}` });
    assert.ok((await search('late fee'))[1].scoreParts.repeat < 0);
    assert.equal((await search(QUESTION))[1].scoreParts.repeat, undefined);
  });

  it('lowers a manual only when the question is about code and does not ask for one', async () => {
    const { search } = await openCorpus({ 'billing.py': SETTLE, 'billing.md': 'An overdue invoice gets a late fee.' });
    const lossOf = async (query) => (await search(query)).find(({ path }) => path === 'billing.md').scoreParts.manual;
    assert.ok((await lossOf(QUESTION)) < 0);
    for (const query of [QUESTION.replace('method', 'clerk'), `${QUESTION} Quote the docs.`, 'late fee method']) {
      assert.equal(await lossOf(query), undefined, query);
    }
  });

  it('weighs a word that is said again above one that is said once', async () => {
    const { paths } = await openCorpus({ 'a.txt': 'apples', 'b.txt': 'pears' });
    assert.deepEqual(await paths('apples or pears, ripe pears'), ['b.txt', 'a.txt']);
  });

  it('counts a word and its short form as one word', async () => {
    const { search } = await openCorpus({ 'a.txt': 'application app', 'b.txt': 'application application' });
    const [one, other] = await search('application');
    assert.equal(one.score, other.score);
  });
});

describe('ranking', () => {
  let workspace: Awaited<ReturnType<typeof openCorpus>>;
  const best = async (query, request?) => (await workspace.paths(query, request))[0];
  before(async () => {
    workspace = await openCorpus(FILES);
  });
  after(closeCorpora);

  it('prefers the definition of a name to its uses, however the name is typed', async () => {
    for (const query of ['TokenBucket', 'tokenbucket', 'token_bucket', 'Where is `TokenBucket` defined?']) {
      assert.equal(await best(query), 'src/limits.rs', query);
    }
  });

  it('takes a word with a capital inside a sentence for the name of a type', async () => {
    const { search } = await openCorpus({ 'a.kt': 'class Session { val cookies = 1 }' });
    const definitionIn = async (query) => (await search(query))[0].scoreParts.definition;
    assert.ok((await definitionIn('how does Session keep cookies')) > 0);
    assert.equal(await definitionIn('Session cookies'), undefined);
  });

  it('finds a file by a shortened name alone', async () => {
    assert.equal(await best('how does authentication work'), 'src/auth.py');
  });

  it('ranks tests and build output lower, unless the question asks for them', async () => {
    assert.equal(await best('drainJobs'), 'src/queue.ts');
    assert.equal(await best('tests of drainJobs'), 'test/queue.test.ts');
  });

  it('ranks compiled copies below their source, wherever a build puts them', async () => {
    const code = 'export function buildUrl(base) { return base; }\n';
    const copies = ['dist/esm/url.js', 'build/url.js', 'lib/url.js', 'url.cjs', 'types/url.d.ts', 'src/url.js'];
    const written = ['src/url.ts', 'src/lib/url.ts', 'lib/url.c', 'src/url.c'];
    const { search, contextOf } = await openCorpus(
      Object.fromEntries([...copies, ...written].map((path) => [path, code])),
    );
    const marked = async (query, request?) =>
      (await search(query, request)).filter(({ scoreParts }) => scoreParts.copy < 0).map(({ path }) => path);
    assert.deepEqual((await marked('how is the URL built')).sort(), copies.toSorted());
    assert.deepEqual(await marked('the compiled buildUrl'), []);
    assert.deepEqual(await marked('buildUrl', { contexts: [contextOf(['dist'])] }), []);
  });

  it('tells files of one name apart by their extension', async () => {
    const { paths } = await openCorpus({ 'policy.json': '{"a": 1}', 'policy.md': 'A policy, also kept as JSON.' });
    assert.equal((await paths('policy.json'))[0], 'policy.json');
    assert.equal((await paths('policy.md'))[0], 'policy.md');
  });

  it('names the parts of each score, and they add up', async () => {
    const hits = await workspace.search('drainJobs queue');
    assert.deepEqual(Object.keys(hits[0].scoreParts), ['passage', 'title', 'definition', 'document', 'file name']);
    assert.ok(hits.find(({ path }) => path.startsWith('test/')).scoreParts['test file'] < 0);
    for (const { score, scoreParts } of hits) {
      assert.ok(Math.abs(Object.values(scoreParts).reduce((sum, part) => sum + part) - score) < 1e-9);
    }
  });

  it('ignores case and accents, and reads Chinese, Japanese, Russian and escaped JSON', async () => {
    const queries = [
      'CREME BRULEE',
      '连接池有多大？',
      'パスワードの変更方法',
      'Где хранится договор?',
      'zurich',
      'lakeside',
    ];
    assert.deepEqual(await Promise.all(queries.map((query) => best(query))), [
      'notes/fr.txt',
      'notes/zh.txt',
      'notes/ja.txt',
      'notes/ru.txt',
      'escaped.json',
      'escaped.json',
    ]);
  });

  it('reads the words of a coloured log', async () => {
    assert.equal(await best('timeout'), 'run.log');
  });

  it('searches for stop words when a question has nothing else', async () => {
    assert.equal(await best('to be'), 'notes/operators.txt');
  });

  it('never reads a question as query syntax', async () => {
    const syntax = fc.constantFrom(
      '"',
      "'",
      '*',
      '(',
      ')',
      ' NOT ',
      ' NEAR(',
      '-',
      '^',
      'tokens:',
      '{',
      '\0',
      '\ud800',
      ';--',
    );
    await fc.assert(
      fc.asyncProperty(fc.array(fc.oneof(syntax, fc.string({ unit: 'binary' }))), async (parts) => {
        assert.ok((await workspace.paths(`${parts.join('')} tomatoes`, { limit: 50 })).includes('notes/garden.txt'));
      }),
      { seed: 13 },
    );
  });

  it('finds nothing for an empty question, an unknown word or a limit of none', async () => {
    assert.deepEqual(
      [
        await workspace.paths(''),
        await workspace.paths('?!'),
        await workspace.paths('xylophone'),
        await workspace.paths('keeper', { limit: 0 }),
      ],
      [[], [], [], []],
    );
  });

  it('lets the editor’s state decide between equals, and bring in nothing', async () => {
    const file = workspace.fileOf('notes/b.txt');
    assert.equal(await best('lighthouse'), 'notes/a.txt');
    for (const boosts of [{ activeFile: file }, { openFiles: [file] }, { citedFiles: [file] }]) {
      assert.equal(await best('lighthouse', { boosts }), 'notes/b.txt');
      assert.deepEqual(await workspace.paths('tomatoes', { boosts }), ['notes/garden.txt']);
    }
  });

  it('adds the words of a selection at a lower weight than the question’s', async () => {
    assert.equal(await best('What is this?', { boosts: { text: 'TokenBucket::new()' } }), 'src/limits.rs');
    assert.equal(
      await best('tomatoes watering', { boosts: { text: 'lighthouse keeper rows ashore' } }),
      'notes/garden.txt',
    );
  });

  it('gives a follow-up the subject of the questions before it', async () => {
    const earlierQuestions = ['How often do tomatoes need water?', 'When does the insurance policy renew?'];
    for (const query of [
      'tell me more',
      'Why?',
      'Can you give more details?',
      'And what is its premium?',
      '请详细说说',
      'подробнее',
    ]) {
      assert.equal(await best(query, { earlierQuestions }), 'notes/insurance.txt', query);
    }
    assert.equal(
      await best('go on', { earlierQuestions: [...earlierQuestions, 'tell me more'] }),
      'notes/insurance.txt',
    );
  });

  it('does not drag a new question to the old subject', async () => {
    const earlierQuestions = ['When does the insurance policy renew?'];
    for (const query of [
      'tomatoes',
      'Who is the gardener that waters tomatoes?',
      'What are tomatoes, and do they need watering?',
      'Is it possible to water tomatoes?',
    ]) {
      assert.deepEqual(await workspace.paths(query, { earlierQuestions }), ['notes/garden.txt'], query);
    }
  });
});
