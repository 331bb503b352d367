import { createRecorder } from './record/recorder.ts';
import type { Recorder } from './span.ts';
import { storedTraces } from './store/stored-traces.ts';
import { TraceStore, type TraceStoreOptions } from './store/trace-store.ts';
import { startUpkeep } from './store/upkeep.ts';
import type { Traces } from './traces.ts';

export interface Tracing {
  readonly recorder: Recorder;
  readonly traces: Traces;
  dispose(): Promise<void>;
}

/** Does no work: the store opens, and the SDK loads, on first use. */
export function openTracing(options: TraceStoreOptions): Tracing {
  const store = new TraceStore(options);
  const upkeep = startUpkeep(store, options);
  const recorder = createRecorder(store, options);
  return {
    recorder,
    traces: storedTraces(store, options.settings, () => {}),
    async dispose() {
      recorder.dispose();
      upkeep.dispose();
      store.close();
    },
  };
}
