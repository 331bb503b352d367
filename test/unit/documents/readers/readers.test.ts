import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { sheetsIn } from '../../../../src/documents/readers/sheets.ts';
import { openGate } from '../../../../src/workspace/gate/open-gate.ts';
import { documents, pdfOf } from '../../../support/documents.ts';
import { makeFolder, writeFiles } from '../../../support/files.ts';

describe('readers', function () {
  this.timeout(60_000);
  const written = documents('harbour.pdf', 'harbour.docx', 'harbour.html', 'berths.xlsx', 'briefing.pptx');
  const folder = makeFolder({ ...written, ...documents('locked.pdf', 'scan.pdf') });
  const settings = { roots: [{ name: 'app', folder, exclude: [] }] };
  const gate = openGate(settings);
  const read = (name, content?) => {
    if (content !== undefined) writeFiles(folder, { [name]: content });
    return gate.read(join(folder, name));
  };
  const holds = (text, part) => assert.ok(text.includes(part), `${JSON.stringify(part)} is not in\n${text}`);
  const edited = (name, path, edit) => {
    const files = unzipSync(written[name]);
    return zipSync({ ...files, [path]: strToU8(edit(strFromU8(files[path]))) });
  };

  for (const name of ['harbour.pdf', 'harbour.docx', 'harbour.html']) {
    it(`reads the columns, hyphenated words, list and table of ${name} in order, masked`, async () => {
      const { text, notes } = await read(name);
      holds(text, 'accommodation is allocated by the harbourmaster according to displacement, manoeuvrability and');
      holds(text, 'reservations.\n\nResidents keep the western wall throughout the winter, provided that their');
      holds(text, '| Pontoon | 24 | Water and shore power are included in the price |\n| Buoy |  | Free in winter |');
      assert.match(text, /^1\. ?Call on channel twelve\.\n2\. ?Wait at the outer buoy\.$/m);
      holds(text, 'Dinghies are exempt.');
      holds(text, 'password=***MASKED***');
      assert.match(notes[0], /^text extracted from /);
      assert.doesNotMatch(text, /^# Page 9/m);
    });
  }

  it('gives each slide its title, text, table and notes', async () => {
    const { text } = await read('briefing.pptx');
    holds(text, '# Slide 1: Season briefing\n\nThe lock opens in April\nDredging ends in May\n\nNotes: Thank the');
    holds(text, '# Slide 2: Staff\n\n| Post | Hours |\n| Lock keeper | 38 |');
  });

  it('gives the exact values of each sheet', async () => {
    const [bookings, tides] = sheetsIn((await read('berths.xlsx')).text);
    assert.deepEqual(bookings.rows.slice(2), [
      ['Petrel', '007', '2026-04-03', '1234.5678', 'port | starboard'],
      ['Skua', '9007199254740993', '2026-07-14 18:30:00', '0.1', 'two\nlines'],
      ['Tern', '', '', '1234.6678', ''],
    ]);
    assert.deepEqual([tides.name, tides.rows[1]], ['Tide times', ['06:45:00', '0.125', '123456789012345']]);
  });

  it('reads cells as other programs write them, and dates that count from 1904', async () => {
    const row =
      '<row><c t="inlineStr"><is><r><t>a</t></r><r><t>b</t></r></is></c><c><v>1.1000000000000001</v></c>' +
      '<c><v>12345678901234567891</v></c><c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c><c><f>A1</f></c></row>';
    const other = edited('berths.xlsx', 'xl/worksheets/sheet2.xml', (xml) => xml.replace(/<row.*<\/row>/s, row));
    const { text, notes } = await read('other.xlsx', other);
    assert.deepEqual(sheetsIn(text)[1].rows, [['ab', '1.1', '12345678901234567891', 'TRUE', '#N/A']]);
    assert.ok(notes.includes('1 formula saved without a result'));
    const mac = edited('berths.xlsx', 'xl/workbook.xml', (xml) => xml.replace('<workbookPr', '$& date1904="1"'));
    holds((await read('mac.xlsx', mac)).text, '| 2030-04-04 |');
  });

  describe('of columns in a PDF', () => {
    const column = (x, lines) => lines.map((line, at) => [x, 700 - 12 * at, line]);
    const left = column(50, [
      'The ferry leaves the inner har-',
      'bour at dawn and keeps a well-',
      'known course along the coast.',
    ]);
    const right = column(320, [
      'Passengers board by the stern',
      'ramp and leave by the bow door',
      'once the engines have stopped.',
    ]);
    const orders = {
      'a line of each in turn': left.flatMap((line, at) => [line, right[at]]),
      'the right one first': [...right, ...left],
    };
    for (const [order, runs] of Object.entries(orders)) {
      it(`reads the left one first when it draws ${order}`, async () => {
        assert.equal(
          (await read('columns.pdf', pdfOf([...runs, [50, 760, 'Crossings']]))).text,
          '# Page 1\n\nCrossings\n\nThe ferry leaves the inner harbour at dawn and keeps a well-known course along the coast.\n\n' +
            'Passengers board by the stern ramp and leave by the bow door once the engines have stopped.\n',
        );
      });
    }
  });

  it('says how many pages have no text', async () => {
    assert.ok((await read('half.pdf', pdfOf([], [[50, 700, 'Signed']]))).notes.includes('no text on 1 of 2 pages'));
  });

  it('keeps HTML as source unless a program exported it, and while it has unsaved edits', async () => {
    const page = '<!doctype html>\n<h1 class="top">Hello</h1>\n<script>start()</script>\n';
    const mark = '<meta name="generator" content="pandoc">';
    assert.equal((await read('index.html', page)).text, page);
    assert.equal((await read('layout.html', `${mark}{{ title }}${page}`)).text, `${mark}{{ title }}${page}`);
    assert.equal((await read('export.html', mark + page)).text, '# Hello\n');
    gate.setUnsaved(join(folder, 'export.html'), `${mark + page}<p>`);
    assert.equal((await read('export.html')).text, `${mark + page}<p>`);
  });

  const huge = () => Buffer.alloc(129 * 2 ** 20, ' ');
  const encrypted = Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.from('EncryptedPackage', 'utf16le')]);
  const refusals = {
    'scan.pdf': [() => undefined, /no text. A scan needs/],
    'locked.pdf': [() => undefined, /protected by a password/],
    'locked.docx': [() => encrypted, /protected by a password/],
    'empty.pptx': [() => '', /is empty/],
    'cut.pdf': [() => written['harbour.pdf'].subarray(0, 900), /damaged, or is no PDF file/],
    'cut.docx': [() => written['harbour.docx'].subarray(0, 3000), /damaged, or is no Word file/],
    'cut.xlsx': [() => edited('berths.xlsx', 'xl/worksheets/sheet1.xml', (xml) => xml.slice(0, -900)), /damaged/],
    'renamed.xlsx': [() => written['harbour.docx'], /is no Excel file/],
    'huge.pdf': [() => pdfOf(huge()), /unpacks to more than 128 MB/],
    'huge.docx': [() => zipSync({ 'word/document.xml': huge() }, { level: 1 }), /unpacks to more than 128 MB/],
  };
  for (const [name, [content, cause]] of Object.entries(refusals)) {
    it(`names why ${name} is refused`, async () => {
      const { refused, reason } = await read(name, content());
      assert.equal(refused, 'no-text');
      assert.match(reason, cause);
      assert.equal(gate.whySkipped(join(folder, name)).reason, reason);
    });
  }

  it('extracts each version once, keeps only masked text, and deletes it with its file', async () => {
    const cache = makeFolder();
    const file = join(folder, 'kept.docx');
    const kept = () => readdirSync(join(cache, 'extracted')).map((name) => join(cache, 'extracted', name));
    writeFileSync(file, written['harbour.docx']);
    await openGate(settings, cache).read(file);
    const stored = readFileSync(kept()[0], 'utf8');
    assert.doesNotMatch(stored, /Tr0ub4dor/);

    writeFileSync(kept()[0], stored.replace('Harbour rules', 'From the cache'));
    const later = openGate(settings, cache);
    holds((await later.read(file)).text, 'From the cache');
    writeFileSync(
      file,
      edited('harbour.docx', 'word/document.xml', (xml) => xml.replace('thirty', 'sixty')),
    );
    holds((await later.read(file)).text, 'after sixty days');
    rmSync(file);
    later.invalidate(file);
    assert.deepEqual(kept(), []);
  });
});
