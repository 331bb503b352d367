import assert from 'node:assert/strict';
import { renderSource } from '../../../src/prompt/markup.ts';
import { sliceLines, wholeSource } from '../../../src/prompt/source.ts';
import { startChat } from '../../support/chat.ts';
import { documents } from '../../support/documents.ts';

describe('documents in a turn', function () {
  this.timeout(60_000);
  const PAGE = '<html>\n<h1>Tides</h1>\n<h2 id="s">Spring <em>tides</em></h2>\n<p>{{ height }}</p>\n</html>\n';
  const files = {
    ...documents('harbour.pdf', 'harbour.docx', 'berths.xlsx', 'briefing.pptx', 'scan.pdf'),
    'tides.html': PAGE,
  };
  let rig;
  before(async () => {
    rig = await startChat(files);
  });
  after(() => rig?.close());

  const ask = async (text, ...replies) => {
    rig.server.reply(...replies);
    return (await rig.chat.ask({ text })).citations;
  };
  const sent = () => JSON.stringify(rig.lastRequest().body);

  it('finds each kind of document, at its place', async () => {
    const places = async (query) =>
      (await rig.corpus.search({ query, contexts: rig.workspace.contexts(), limit: 5 })).hits
        .map(({ path, fragment }) => `${path}#${fragment}`)
        .sort();
    assert.deepEqual(await places('manoeuvrability'), ['harbour.docx#heading=moorings', 'harbour.pdf#page=2']);
    assert.deepEqual(await places('dredging'), ['briefing.pptx#slide=1']);
    assert.deepEqual(await places('petrel'), ['berths.xlsx#Bookings!A1:E6']);
    assert.match((await rig.corpus.whySkipped(rig.file('scan.pdf'))).reason, /A scan/);
  });

  it('checks citations of pages, headings, slides and cells, as models write them', async () => {
    const expected = {
      '[harbour.pdf#page=3]': /^# Page 3\n.*thirty days\.$/s,
      '[harbour.pdf, p. 2]': /^# Page 2\n.*arrival there\.$/s,
      '[harbour.pdf#page=1-2]': /^# Page 1\n.*arrival there\.$/s,
      'harbour.pdf#page=2': /^# Page 2/,
      '[harbour.docx#heading=Berths, by length]': /^## Berths.*Dries out \|$/s,
      '[harbour.docx#late-payment]': /^## Late payment/,
      '[briefing.pptx#slide=2]': /^# Slide 2: Staff/,
      '[berths.xlsx#Bookings!D4]': /^\| 4 \| Petrel[^\n]*$/,
      "[berths.xlsx#'Tide times'!A1:B2]": /^\| 1 \| High water.*\n\| 2 \|/,
      '[tides.html#heading=spring-tides]': /^<h2 id/,
      '[tides.html:4]': /^<p>\{\{ height/,
      '[harbour.pdf#page=9]': undefined,
      '[berths.xlsx#Bookings!D40]': undefined,
      '[berths.xlsx#Bookings!Z4]': undefined,
    };
    for (const path of Object.keys(files)) rig.pin(path);
    const citations = await ask('Fees?', {
      text: Object.keys(expected)
        .map((each) => `So ${each} it is.`)
        .join('\n\n'),
    });
    assert.match(sent(), /\[harbour\.pdf#page=N\]/);
    assert.doesNotMatch(sent(), /Tr0ub4dor/);
    assert.deepEqual(
      citations.map(({ text }) => text),
      Object.keys(expected),
    );
    for (const { text, state, target } of citations) {
      assert.equal(state, expected[text] ? 'sent' : 'not-sent', text);
      if (target) assert.match(target.text, expected[text]);
    }
  });

  it('leads to the quoted words, corrects a wrong page, and shows lines as their page', async () => {
    const text = [
      'It says "An unpaid fee doubles after thirty days" [harbour.pdf#page=3].',
      'It says "Fishing boats unload at the north quay" [harbour.pdf#page=1].',
      'It says "An unpaid fee triples after ten days" [harbour.pdf#page=3].',
      'It has a title [harbour.pdf:3].',
    ].join('\n\n');
    rig.pin('harbour.pdf');
    const [right, moved, wrong, byLine] = await ask('Fees?', { text });
    assert.equal(right.target.text, 'An unpaid fee doubles after thirty days.');
    assert.deepEqual(
      [moved.label, wrong.state, byLine.label],
      ['[harbour.pdf#page=2]', 'misquoted', '[harbour.pdf#page=1]'],
    );
  });

  it('reads a list of places that names its file once', async () => {
    for (const path of ['harbour.pdf', 'berths.xlsx']) rig.pin(path);
    const citations = await ask('Fees?', { text: 'So [harbour.pdf#page=1, 3] and so [berths.xlsx#Bookings!D4, D5].' });
    assert.deepEqual(
      citations.map(({ target }) => target?.fragment),
      ['page=1', 'page=3', 'Bookings!D4', 'Bookings!D5'],
    );
  });

  it('tells the model to cite only the rows that are left after a cut, and source by its lines', async () => {
    const slice = async (path, startLine, endLine) =>
      sliceLines(wholeSource(await rig.corpus.read(rig.file(path))), { startLine, endLine });
    const rows = sliceLines(await slice('berths.xlsx', 4, 7), { startLine: 5, endLine: 6 });
    assert.match(renderSource(rows), /cite="\[berths\.xlsx#Bookings!A4:E5\]"/);
    assert.doesNotMatch(renderSource(await slice('tides.html', 3, 4)), /cite=/);
  });

  it('lets a tool read one page, after which no other can be cited', async () => {
    const lean = await startChat({ ...documents('harbour.pdf'), 'log.txt': 'Calm sea today.\n'.repeat(20_000) });
    try {
      lean.server.reply(
        { toolCalls: [{ name: 'read_file', arguments: { path: 'harbour.pdf#page=2' } }] },
        { text: 'East [harbour.pdf#page=2]. Dear [harbour.pdf#page=3].' },
      );
      const [given, other] = (await lean.ask('Xyzzy?')).citations;
      assert.match(given.target.text, /eastern pontoon/);
      assert.equal(other.explanation, 'Of this file, the model was given only page=2.');
    } finally {
      await lean.close();
    }
  });
});
