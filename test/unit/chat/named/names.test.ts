import assert from 'node:assert/strict';
import { namesIn } from '../../../../src/chat/steps/named/names.ts';
import { formatRange } from '../../../../src/documents/ranges.ts';

const paths = (text) =>
  namesIn(text)
    .paths.filter(({ isCertain }) => isCertain)
    .map(({ path, range }) => (range ? `${path}:${formatRange(range)}` : path));
const symbols = (text) => namesIn(text).symbols.map(({ name }) => name);
const frames = (...lines) =>
  namesIn(lines.join('\n')).frames.map(({ path, line, hint, isLibrary }) =>
    [`${path}:${line}`, hint, isLibrary && '(library)'].filter(Boolean).join(' '),
  );

describe('the names in a question', () => {
  it('are paths with their lines, however those are written', () => {
    const cases = {
      'Explain app.py:1000.': 'app.py:1000',
      'See (src/app.py:10-20), please': 'src/app.py:10-20',
      'src/a.ts:12:5 - error': 'src/a.ts:12',
      'What is `src/a.ts#L3-L9`?': 'src/a.ts:3-9',
      'Cart.cs(14,9): error CS1002': 'Cart.cs:14',
      'In `app.py`, line 7': 'app.py:7',
      'Explain lines 20 to 10 of `app.py`': 'app.py:10-20',
      'C:\\Users\\me\\shop\\cart.py:3': 'C:/Users/me/shop/cart.py:3',
      'file:///home/me/my%20shop/cart.py': '/home/me/my shop/cart.py',
      'Why ./app/(shop)/[id]/page.tsx?': 'app/(shop)/[id]/page.tsx',
      'Does the Makefile build it?': 'Makefile',
      'Was macht größe.py:0': 'größe.py:1',
    };
    for (const [text, path] of Object.entries(cases)) assert.deepEqual(paths(text), [path], text);
    assert.equal(namesIn('Read "my notes/to do.md" now').paths[0].path, 'my notes/to do.md');
  });

  it('are no files when they are addresses, versions, members or prose', () => {
    const text = `Is Node.js 20.1 and/or example.com:443 at https://example.org/a/b.py:3 up at 12:30, e.g. with
      console.log, process.env or reply.json()? Write to me@example.com.`;
    assert.deepEqual(paths(text), []);
  });

  it('are symbols only when they are written as code', () => {
    assert.deepEqual(
      symbols('Does ensure_sync call makeReply, `run`, stop(), Cart.total, cart::add, HTTPServer or the Order class?'),
      ['ensure_sync', 'makeReply', 'run', 'stop', 'Cart.total', 'cart::add', 'HTTPServer', 'Order'],
    );
    assert.deepEqual(symbols('Which class does the main request run in, i.e. how do I test the API of Flask?'), []);
    assert.deepEqual(symbols('Is my_app/some_file.py or other_file.py used?'), []);
  });

  it("leave pasted code alone, but for a compiler's places", () => {
    const { paths, symbols } = namesIn('Why?\n```\nimport "./a.ts"; do_it();\nsrc/b.ts:4: error\n```\nAnd `after_it`?');
    assert.deepEqual([paths.map(({ path }) => path), symbols.map(({ name }) => name)], [['src/b.ts'], ['after_it']]);
  });

  it('are found at both ends of a huge paste', () => {
    for (const filler of ['a', 'a.', '"a ', '/[a', ' at a (', '\n at a b c']) {
      const found = paths(`first.py \n${filler.repeat(900_000 / filler.length)}\n last.py`);
      assert.deepEqual([found[0], found.at(-1)], ['first.py', 'last.py']);
    }
  });
});

describe('the frames of a stack trace, nearest to the fault first', () => {
  it('are read from Python, whose lines of code name nothing', () => {
    const trace = [
      'Traceback (most recent call last):',
      '  File "C:\\Users\\me\\my shop\\main.py", line 9, in <module>',
      '    check_out(cart)',
      '  File "/srv/shop/cart.py", line 4, in total',
      '  File "/srv/shop/cart.py", line 4, in total',
      '  File "/usr/lib/python3.12/json/decoder.py", line 337, in decode',
    ];
    assert.deepEqual(frames(...trace), [
      '/usr/lib/python3.12/json/decoder.py:337 decode (library)',
      '/srv/shop/cart.py:4 total',
      'C:/Users/me/my shop/main.py:9',
    ]);
    assert.deepEqual([paths(trace.join('\n')), symbols(trace.join('\n'))], [[], []]);
  });

  it('are read from Node', () => {
    assert.deepEqual(
      frames(
        '    at async Cart.total (file:///C:/shop/src/cart.js:4:11)',
        '    at /app/node_modules/router/index.js:20:3',
        '    at pay (webpack-internal:///(rsc)/./src/pay.ts:8:1)',
        '    at Page (http://localhost:5173/src/page.tsx?t=17:5:9)',
        '    at Module._load (node:internal/modules/cjs/loader:1104:12)',
      ),
      [
        'C:/shop/src/cart.js:4 total',
        '/app/node_modules/router/index.js:20 (library)',
        'src/pay.ts:8 pay',
        '/src/page.tsx:5 Page',
        'node:internal/modules/cjs/loader:1104 _load (library)',
      ],
    );
  });

  it('are read from the JVM, root cause first', () => {
    assert.deepEqual(
      frames(
        '\tat app//com.shop.Main.main(Main.java:7)',
        '\tat java.base/java.lang.Thread.run(Thread.java:840)',
        'Caused by: java.lang.IllegalStateException',
        '\tat com.shop.Cart$Line.lambda$total$0(Cart.kt:31) ~[shop.jar:1.0]',
      ),
      [
        'com/shop/Cart.kt:31 package com.shop',
        'com/shop/Main.java:7 package com.shop',
        'java/lang/Thread.java:840 package java.lang (library)',
      ],
    );
  });

  it('are read from Go, Rust and .NET', () => {
    assert.deepEqual(
      frames(
        'main.(*Cart).Total(0xc000012345, {0x1, 0x2})',
        '\tC:/work/shop/cart.go:18 +0x1d',
        'created by net/http.(*Server).Serve in goroutine 1',
        '\t/usr/local/go/src/net/http/server.go:3285 +0x4b4',
        "thread 'main' panicked at src\\cart.rs:12:5:",
        '   3: shop::pay::charge',
        '             at ./src/pay.rs:40:9',
        '             at /rustc/9b00956e/library/core/src/panicking.rs:72:14',
        '   at Shop.Cart.Total(Int32 count) in D:\\a\\My Shop\\Cart.cs:line 22',
        '   bei Shop.Program.<Main>d__0.MoveNext() in /src/Program.cs:Zeile 5',
      ),
      [
        'C:/work/shop/cart.go:18 Total',
        '/usr/local/go/src/net/http/server.go:3285 Serve (library)',
        'src/cart.rs:12',
        'src/pay.rs:40 charge',
        '/rustc/9b00956e/library/core/src/panicking.rs:72 (library)',
        'D:/a/My Shop/Cart.cs:22 Total',
        '/src/Program.cs:5',
      ],
    );
  });
});
