import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import * as fc from 'fast-check';
import { withoutNoise } from '../../../../src/documents/readers/noise.ts';
import { closeCorpora, openCorpus } from '../../retrieval/open-corpus.ts';

const bytes = (length) => createHash('shake256', { outputLength: length }).digest();
const PICTURE = bytes(3001).toString('base64');
const SHAPE = `M0 0${'c1.5-2 3 4.25 5 6'.repeat(30)}z`;
const cleaned = (text, path = 'a.md') => withoutNoise(path, text).text;
const notebookOf = (output) => JSON.stringify({ cells: [{ source: ['show()'], outputs: [output] }] }, null, 1);

describe('noise', () => {
  afterEach(closeCorpora);

  it('is left out of any file, with a note', () => {
    assert.deepEqual(withoutNoise('a.md', `Above\n![dial](data:image/png;base64,${PICTURE})\nBelow`), {
      text: 'Above\n![dial](data:image/png;base64,(left out))\nBelow',
      notes: ['1 base64 block left out'],
    });
    assert.equal(cleaned(`<path d="${SHAPE}" />`, 'Logo.tsx'), '<path d="(left out)" />');
  });

  it('is found where JSON escapes its slashes, and where it is wrapped', () => {
    for (const slash of ['/', '\\/', '\\u002f']) {
      assert.equal(cleaned(`{"photo":"${PICTURE.replaceAll('/', slash)}"}`, 'a.json'), '{"photo":"(left out)"}');
    }
    const lines = PICTURE.match(/.{1,76}/g);
    assert.equal(
      cleaned(`Part:\n${lines.join('\n')}\nRegards`),
      `Part:\n(left out)${'\n'.repeat(lines.length)}Regards`,
    );
    assert.equal(
      cleaned(`href="data:image/png;base64,${lines.join('&#10;')}"`),
      'href="data:image/png;base64,(left out)"',
    );
  });

  it('is not a hash, a long number, a gene or a list of paths', () => {
    const path = 'src/main/java/com/example/shop/billing/v2/InvoiceLineRepository\n';
    const texts = [
      bytes(64).toString('base64'),
      bytes(900).toString('hex'),
      '31415'.repeat(400),
      'GATTaca'.repeat(400),
    ];
    for (const text of [...texts, path.repeat(40)]) assert.equal(cleaned(text), text);
  });

  it("is a notebook's chart, but not its table", () => {
    const script = `<script>${'draw();'.repeat(400)}</script>`;
    const shown = (data) => JSON.parse(cleaned(notebookOf({ data }), 'a.ipynb')).cells[0].outputs[0].data;
    const chart = { 'application/vnd.plotly.v1+json': { data: [{ y: [1, '}]'] }] }, 'text/html': [script] };
    assert.deepEqual(Object.values(shown(chart)), ['(left out)', '(left out)']);
    const table = { 'text/html': [`<table><tbody></tbody></table>${script}`] };
    assert.deepEqual(shown(table), table);
  });

  it('leaves JSON valid and every line in its place, whatever surrounds it', async () => {
    const piece = fc.constantFrom(
      PICTURE,
      PICTURE.slice(0, 64),
      `<path d="${SHAPE}"`,
      ...'\n\\"/ n\t\u001b',
      ';base64,',
    );
    const text = fc.array(piece).map((pieces) => pieces.join(''));
    const property = fc.property(fc.array(text), (texts) => {
      assert.equal(JSON.parse(cleaned(JSON.stringify(texts), 'a.json')).length, texts.length);
      assert.equal(cleaned(texts.join()).split('\n').length, texts.join().split('\n').length);
    });
    await fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('hides no word from search, and takes no place among the hits', async () => {
    const { paths } = await openCorpus({
      'run.ipynb': notebookOf({ text: ['\u001b[1;31mobsolete\u001b[0m option\n'] }),
      'login.svg': `<svg id="login-state"><path d="${SHAPE}"/></svg>`,
      'flow.svg': '<svg><text>login state</text></svg>',
      'session.ts': 'export const current = load(); // The state after a login.',
    });
    assert.deepEqual(await paths('obsolete'), ['run.ipynb']);
    assert.deepEqual(await paths('login state'), ['session.ts', 'flow.svg']);
  });
});
