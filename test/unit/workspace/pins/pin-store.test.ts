import assert from 'node:assert/strict';
import { existsSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { followEdits, followMoves } from '../../../../src/workspace/pins/follow-pins.ts';
import { PinStore } from '../../../../src/workspace/pins/pin-store.ts';
import { makeFolder } from '../../../support/files.ts';
import { gateOn } from '../gate/gate-fixture.ts';

const lines = (startLine, endLine) => ({ startLine, endLine });

describe('pins', () => {
  const opened = [];
  let file: string;
  let workspace: ReturnType<typeof gateOn>;
  let pins: PinStore;

  function openWindow(...folders) {
    opened.push(new PinStore({ file, folders: () => folders, report: assert.fail }));
    return opened.at(-1);
  }

  beforeEach(() => {
    file = join(makeFolder(), 'pins.sqlite');
    workspace = gateOn({ 'a.md': 'a\nb\nc\nd\ne', 'copy.md': 'a\nb\nc\nd\ne' });
    pins = openWindow(workspace.folder);
  });
  afterEach(() => {
    for (const store of opened.splice(0)) store.dispose();
  });

  it('need no database until the first is added', () => {
    pins.move(workspace.at('a.md'), workspace.at('b.md'));
    assert.deepEqual([pins.list(), existsSync(file)], [[], false]);
  });

  it('are listed in one order however they were added, also after a restart', () => {
    const sorted = [
      { file: workspace.at('a.md') },
      { file: workspace.at('a.md'), range: lines(2, 3) },
      { file: workspace.at('b.md') },
    ];
    for (const pin of sorted.toReversed()) pins.add(pin);
    pins.dispose();
    assert.deepEqual(openWindow(workspace.folder).list(), sorted);
  });

  it('replace one of the same range, and are removed by range or by file', () => {
    const file = workspace.at('a.md');
    for (const range of [lines(1, 2), lines(4, 5), undefined]) pins.add({ file, range });
    pins.add({ file, overflow: 'excerpt' });
    pins.remove(file, lines(1, 2));
    assert.deepEqual(pins.list(), [
      { file, overflow: 'excerpt' },
      { file, range: lines(4, 5) },
    ]);
    pins.remove(file);
    assert.deepEqual(pins.list(), []);
  });

  it('are shared by the windows that have their folder open, which hear of each change once', () => {
    const [same, other] = [openWindow(makeFolder(), workspace.folder), openWindow(`${workspace.folder}-old`)];
    let changes = 0;
    same.onChange(() => changes++);
    pins.add({ file: workspace.at('a.md') });
    same.refresh();
    same.refresh();
    assert.deepEqual([same.list(), other.list(), changes], [pins.list(), [], 1]);
  });

  it('follow a renamed folder, and not its neighbour with a longer name', () => {
    for (const path of ['api/x/a.ts', 'api-old/a.ts']) pins.add({ file: workspace.at(path) });
    pins.move(workspace.at('api'), workspace.at('web'));
    assert.deepEqual(pins.list(), [{ file: workspace.at('api-old/a.ts') }, { file: workspace.at('web/x/a.ts') }]);
  });

  it('keep ranges on their lines through edits, a deletion and its undoing', async () => {
    const file = workspace.at('a.md');
    const rangesAfter = async (text) => {
      workspace.gate.setUnsaved(file, text);
      await followEdits(pins, workspace.gate);
      return pins.list().map(({ range }) => range.startLine);
    };
    pins.add({ file, range: lines(2, 2), overflow: 'summary' });
    pins.add({ file, range: lines(3, 3) });
    assert.deepEqual(await rangesAfter(undefined), [2, 3]);
    assert.deepEqual(await rangesAfter('new\na\nb\nc\nd\ne'), [3, 4]);
    await rangesAfter('new\na\nb\nd\ne');
    assert.deepEqual(await rangesAfter(undefined), [2, 3]);
    assert.equal(pins.list()[0].overflow, 'summary');
  });

  it('follow a file that another program renamed, but do not jump to a copy of a deleted one', async () => {
    const follow = async () => {
      await followMoves(pins, async () => [...workspace.gate.walk()]);
      await followEdits(pins, workspace.gate);
      return pins.list();
    };
    pins.add({ file: workspace.at('a.md') });
    await follow();
    writeFileSync(workspace.at('a.md'), 'a\nb\nc\nd\ne');
    await follow();
    renameSync(workspace.at('a.md'), workspace.at('z.md'));
    assert.deepEqual(await follow(), [{ file: workspace.at('z.md') }]);
    rmSync(workspace.at('z.md'));
    assert.deepEqual(await follow(), [{ file: workspace.at('z.md') }]);
  });
});
