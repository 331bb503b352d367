import assert from 'node:assert/strict';
import { isRunning, THIS_PROCESS } from '../../../src/storage/owner.ts';
import { startChild } from '../../support/child.ts';

describe('the owner of a row', () => {
  const [pid, started, boot] = THIS_PROCESS.split(':').map(Number);

  it('is running when it is this process', () => {
    assert.equal(isRunning(THIS_PROCESS), true);
  });

  it('is running while another window lives, and not once that is killed', async () => {
    const window = startChild(new URL('owner-window.ts', import.meta.url));
    await window.printed(1);
    const whileAlive = isRunning(window.lines[0]);
    window.process.kill('SIGKILL');
    await window.ended;
    assert.deepEqual([whileAlive, isRunning(window.lines[0])], [true, false]);
  });

  it('is not running when its process id has been used again', () => {
    assert.equal(isRunning(`${pid}:${started - 1}:${boot}`), false);
    assert.equal(isRunning(`${process.ppid}:${started}:${boot - 86_400}`), false);
  });

  it('is not running when it names no process', () => {
    for (const owner of ['', 'text', `0:0:${boot}`, `-1:0:${boot}`]) assert.equal(isRunning(owner), false, owner);
  });
});
