import { threadId, workerData } from 'node:worker_threads';
import { serve, stopCheck } from '../../../src/base/worker-channel.ts';

const gate = Promise.withResolvers<string>();

const notify = serve({
  whoAmI: () => ({ threadId, workerData }),
  waitForGate: () => gate.promise,
  openGate: (word: string) => gate.resolve(word),
  announce: (notice: string) => notify(notice),
  spin() {
    const check = stopCheck();
    notify('spinning');
    for (;;) check();
  },
  refuse: () => Promise.reject(new Error('I would rather not.')),
  returnFunction: () => () => {},
  crash: () =>
    new Promise(() =>
      setImmediate(() => {
        throw new Error('out of luck');
      }),
    ),
});
