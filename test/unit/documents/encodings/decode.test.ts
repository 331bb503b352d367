import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import * as fc from 'fast-check';
import { decode } from '../../../../src/documents/encodings/decode.ts';
import { gateOn } from '../../workspace/gate/gate-fixture.ts';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

/** Short texts as each code page stores them. */
const CODE_PAGES = [
  ['shift_jis', '消費税を計算する', '8fc194ef90c582f08c768e5a82b782e9'],
  ['shift_jis', '請求書', '90bf8b818f91'],
  ['euc-jp', 'ファイルを開く', 'a5d5a5a1a5a4a5eba4f2b3aba4af'],
  ['gb18030', '计算总价', 'bcc6cbe3d7dcbcdb'],
  ['gb18030', '覃琨,翟婕,臧珏', 'f1fbe7fb2cb5d4e6bc2ceab0e7e5'],
  ['gb18030', '佘赟,仝淼,昝旻', 'd9dcda532cd9daedb52ceac39546'],
  ['gb18030', '亳州,儋州,涪陵,鄞州', 'd9f1d6dd2cd9d9d6dd2cb8a2c1ea2cdbb4d6dd'],
  ['gb18030', '氟哌啶醇', 'b7fadfdfe0a4b4bc'],
  ['windows-874', 'ข้อมูลไม่ถูกต้อง', 'a2e9cdc1d9c5e4c1e8b6d9a1b5e9cda7'],
  ['big5', '讀取設定檔', 'c5aaa8fab35da977c0c9'],
  ['euc-kr', '합계를 계산한다', 'c7d5b0e8b8a620b0e8bbeac7d1b4d9'],
  ['windows-1251', 'Привет, мир', 'cff0e8e2e5f22c20ece8f0'],
  ['koi8-r', 'Привет, мир', 'f0d2c9d7c5d42c20cdc9d2'],
  ['windows-1252', 'café', '636166e9'],
  ['windows-1252', 'Größe – 5 €', '4772f6df65209620352080'],
  ['windows-1252', 'it’s “done”', '697492732093646f6e6594'],
  ['windows-1252', 'José, Zoë, Åsa, Muñoz', '4a6f73e92c205a6feb2c20c573612c204d75f16f7a'],
  ['windows-1250', 'Zażółć gęślą jaźń', '5a61bff3b3e62067ea9c6cb9206a619ff1'],
  ['windows-1253', 'Καλημέρα κόσμε', 'cae1ebe7ecddf1e120eafcf3ece5'],
  ['windows-1254', 'Dosya açılamadı, bağlantı yok', '446f7379612061e7fd6c616d6164fd2c206261f06c616e74fd20796f6b'],
];

describe('decoding', () => {
  const text = 'Größe: 5 €\nПривет 日本語 😀\n';
  const forms = {
    'UTF-8': Buffer.from(text),
    'UTF-8 with a mark': Buffer.from(`\ufeff${text}`),
    'UTF-16LE with a mark': utf16(`\ufeff${text}`),
    'UTF-16BE with a mark': utf16(`\ufeff${text}`).swap16(),
    'UTF-16LE without one': utf16(text),
    'UTF-16BE without one': utf16(text).swap16(),
    'UTF-32 with a mark': utf32(`\ufeff${text}`),
  };
  for (const [form, bytes] of Object.entries(forms)) {
    it(`reads ${form}`, () => assert.equal(decode(bytes).text, text));
  }

  for (const [encoding, words, hex] of CODE_PAGES) {
    it(`works out that one short comment, "${words}", is in ${encoding}`, () => {
      const bytes = Buffer.concat([Buffer.from('import os\n# '), Buffer.from(hex, 'hex'), Buffer.from('\nx = 1\n')]);
      const { text, note } = decode(bytes, 'utf8');
      assert.equal(text, `import os\n# ${words}\nx = 1\n`);
      assert.match(note, new RegExp(`^read as ${encoding} `));
    });
  }

  it("honours files.encoding by the editor's names, with no note", () => {
    const readings = { windows1251: 'й', iso88597: 'ι', koi8r: 'И', macroman: 'È', cp866: 'щ', cp437: 'Θ', cp850: 'Ú' };
    for (const [setting, text] of Object.entries(readings))
      assert.deepEqual(decode(Buffer.of(0xe9), setting), { text });
  });

  it('reads a Python file saved as Shift-JIS for the model and for the index alike', async () => {
    const [, words, hex] = CODE_PAGES[0];
    const { gate, at, read } = gateOn({ 'a.py': Buffer.from(`2320${hex}0d0a`, 'hex') });
    assert.equal((await read('a.py')).text, `# ${words}\n`);
    assert.equal(gate.readForIndex(gate.inspect(at('a.py'))), `# ${words}\n`);
  });

  it('still reads Unicode files when a code page is set, and guesses when the setting is unknown', () => {
    assert.equal(decode(Buffer.from(text), 'shiftjis').text, text);
    assert.equal(decode(Buffer.from('café', 'latin1'), 'no-such-page').text, 'café');
  });

  it('keeps UTF-8 that has a stray byte', () => {
    const { text: read, note } = decode(Buffer.concat([Buffer.from(text), Buffer.of(0xe2)]));
    assert.deepEqual([read, note], [`${text}â`, 'read as UTF-8, with its invalid bytes as windows-1252']);
  });

  it('believes a file that names its own encoding', () => {
    for (const line of [
      '# -*- coding: koi8-r -*-',
      '<?xml version="1.0" encoding="KOI8-R"?>',
      '<meta charset=koi8-r>',
    ]) {
      assert.deepEqual(decode(Buffer.from(`${line}\né`, 'latin1'), 'windows1252'), { text: `${line}\nИ` });
    }
  });

  it('takes an early zero byte for binary, as the editor does, and reads past a late one', () => {
    const log = `${'served\n'.repeat(100)}\0served\n`;
    assert.equal(decode(Buffer.from(log)).text, log);
    assert.equal(decode(Buffer.from('marker\0payload')), undefined);
  });

  it('ends lines where the editor does', () => {
    assert.equal(decode(Buffer.from('a\r\nb\rc\nd\u2028e\ff\r\r\n')).text, 'a\nb\nc\nd\u2028e\ff\n\n');
  });

  it('takes random bytes and tables of numbers for binary', () => {
    for (let seed = 0; seed < 50; seed++) {
      assert.equal(decode(createHash('shake256', { outputLength: 400 }).update(`${seed}`).digest()), undefined);
    }
    assert.equal(decode(Buffer.from(Uint16Array.from({ length: 200 }, (_, n) => n).buffer)), undefined);
  });

  it('survives any bytes, and gives back any text that was saved with a mark', async () => {
    await fc.assert(
      fc.property(fc.uint8Array(), (bytes) => !decode(Buffer.from(bytes))?.text.includes('\r')),
      { seed: 1 },
    );
    const roundTrip = fc.property(
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom(Buffer.from, utf16, utf32),
      (text, save) => {
        assert.equal(decode(save(`\ufeff${text}`)).text, text);
      },
    );
    await fc.assert(roundTrip, { seed: 1 });
  });
});
