import assert from 'node:assert/strict';
import { split } from '../../../../src/documents/passages/split.ts';
import { LANGUAGES } from '../../../../src/documents/syntax/languages.ts';
import { structureOf } from '../../../../src/documents/syntax/structure.ts';

const parse = (path, text) => structureOf(path, text, assert.ifError);
const listed = ({ landmarks }) =>
  landmarks.map(({ kind, qualified, first, last }) => `${kind} ${qualified} ${first + 1}-${last + 1}`).join(', ');

/** By extension: source, what it defines, and a word of its imports. */
const CASES = {
  js: [
    `const { join } = require('paths');
const text = \`
function quoted() {}\`;
Cart.prototype.total = function () {
  const local = 1;
};
class Till { #open() {} }
module.exports = { ring: () => 1, size: 2 };`,
    'value text 2-3, function Cart.total 4-6, type Till 7-7, function #open 7-7, function ring 8-8',
    'paths',
  ],
  ts: [
    `import { Coin } from './coins';
/** A till. */
export abstract class Till<T> {
  ring = (coin: Coin) => {
    const local = 1;
  };
  abstract open(): void;
}
interface Drawer {
  close(): void;
}`,
    'type Till 2-8, function Till.ring 4-6, function Till.open 7-7, type Drawer 9-11, function Drawer.close 10-10',
    'coins',
  ],
  tsx: [`import h from 'views';\nexport const Price = () =>\n  <b>class Not {1}</b>;`, 'function Price 2-3', 'views'],
  py: [
    `from shop.coins import Coin
RATE: int = 2
class Till:
    @retry(
        times=2,
    )
    async def ring(self):
        local = '''
def quoted():
'''
        self.total = 1
RATE.size = 3`,
    'value RATE 2-2, type Till 3-11, function Till.ring 4-11',
    'coins',
  ],
  java: [
    `import shop.Coin;
class Till {
  int total = 0;
  @Override
  java.util.List<Coin>
  ring() { int local = 1; return null; }
}`,
    'type Till 2-7, value Till.total 3-3, function Till.ring 4-6',
    'Coin',
  ],
  cs: [
    `using Shop.Coins;
namespace Shop.Front {
  record Till {
    int Total { get; set; }
    int Ring(int n) => n * 2;
  }
}`,
    'label Shop.Front 2-7, type Shop.Front.Till 3-6, value Shop.Front.Till.Total 4-4, function Shop.Front.Till.Ring 5-5',
    'Coins',
  ],
  c: [
    `#include "coins.h"
#define RATE 2
typedef struct {
  int total;
} till;
int open_till(struct key *key);
static char *
ring(till *t)
{ int local; }`,
    'value RATE 2-2, type till 3-5, value till.total 4-4, label open_till 6-6, function ring 7-9',
    'coins',
  ],
  cpp: [
    `#include <coins>
namespace shop {
template <typename T>
class Till {
  void ring();
};
const Coin &Till<int>::top() const { return c; }
}`,
    'label shop 2-8, type shop.Till 3-6, label shop.Till.ring 5-5, function shop.Till.top 7-7',
    'coins',
  ],
  go: [
    `package shop
import "shop/coins"
const (
\tRate = 2
)
type Till struct{}
// Ring rings.
func (t *Till) Ring() {
\tvar local = 1
}`,
    'value Rate 4-4, type Till 6-6, function Till.Ring 7-10',
    'coins',
  ],
  rs: [
    `use crate::coins::Coin;
#[derive(Debug)]
pub struct Till<T>(T);
impl<T> Ring for Till<T> {
    fn ring(&self) {}
}`,
    'type Till 2-3, label Till 4-6, function Till.ring 5-5',
    'coins',
  ],
  php: [
    `<?php
use Shop\\Coin;
class Till {
    const RATE = 2;
    private $total = 0;
    function ring() {}
}`,
    'type Till 3-7, value Till.RATE 4-4, value Till.total 5-5, function Till.ring 6-6',
    'Coin',
  ],
  rb: [
    `require 'coins'
module Shop::Front
  RATE = 2
  def self.open?
    local = <<~TEXT
      def quoted
    TEXT
  end
end`,
    'type Shop.Front 2-9, value Shop.Front.RATE 3-3, function Shop.Front.open? 4-8',
    'coins',
  ],
  sh: [
    `source coins.sh\nRATE=2\nring-up() {\n  n=1\n  case $1 in a) cat <<END\nquoted() {\nEND\n;; esac\n}`,
    'value RATE 2-2, function ring-up 3-9',
    'coins',
  ],
  ps1: [
    `Import-Module Coins\nfunction Open-Till {\n  $n = 1\n}\nclass Till {\n  [int] Ring() { return 1 }\n}\n`,
    'function Open-Till 2-4, type Till 5-7, function Till.Ring 6-6',
    'Coins',
  ],
};

describe('the structure of code', () => {
  for (const [extension, [source, expected, imported]] of Object.entries(CASES)) {
    it(`has the definitions, their extents and the imports of a .${extension} file`, async () => {
      const structure = await parse(`till.${extension}`, source);
      assert.equal(listed(structure), expected);
      assert.ok(structure.imports.includes(imported), structure.imports.join());
    });
  }

  it('is tested for every grammar', () => {
    const untested = LANGUAGES.filter(({ extensions }) => !extensions.split(' ').some((each) => each in CASES));
    assert.deepEqual(untested, []);
  });

  it('counts as uses the names in code, and not those in comments or strings', async () => {
    const { uses } = await parse('a.py', '# about tills\nring("a bell", f"{coin} paid")');
    assert.deepEqual(uses, ['ring', 'coin']);
  });

  it('goes by shapes and indentation in a language with no grammar', async () => {
    const structure = await parse('Till.kt', 'import shop.Coin\nclass Till {\n  fun ring() {\n    pay()\n  }\n}');
    assert.equal(listed(structure), 'type Till 2-6, function Till.ring 3-5');
    assert.ok(structure.imports.includes('Coin') && structure.uses.includes('pay'));
  });

  it('keeps the definitions of a broken file apart', async () => {
    const broken = 'function first() {\n  if (open( {\n}\n\nfunction second() {\n  return 1;\n}\n';
    assert.equal(listed(await parse('a.ts', broken)), 'function first 1-3, function second 5-7');
  });

  it('lets other work in while it parses a long file, and mixes up no two files', async () => {
    const long = (name) => Array.from({ length: 5000 }, (_, n) => `def ${name}${n}(é):\n    return "😀"\n`).join('');
    let turns = 0;
    const timer = setInterval(() => turns++, 1);
    const both = await Promise.all([parse('a.py', long('a')), parse('b.py', long('b'))]).finally(() =>
      clearInterval(timer),
    );
    assert.deepEqual(
      both.map(({ landmarks }) => [landmarks.length, landmarks.at(-1).name, landmarks.at(-1).line]),
      [
        [5000, 'a4999', 9998],
        [5000, 'b4999', 9998],
      ],
    );
    assert.ok(turns > 1);
  });

  it('names each passage, and gives the later parts of a long method its signature', async () => {
    const body = '        total = total + price_of(next_item)\n'.repeat(60);
    const text = `class Till(Base):\n    def ring(\n        self, items,\n    ) -> int:\n${body}\n    def close(self):\n        pass\n`;
    const { pieces } = split('till.py', text, (await parse('till.py', text)).landmarks);
    assert.deepEqual(
      pieces.map(({ symbol, header }) => [symbol, header]),
      [
        ['Till', undefined],
        ['Till.ring', 'class Till(Base):\ndef ring(self, items) -> int:'],
        ['Till.close', 'class Till(Base):'],
      ],
    );
  });
});
