import { createSettings, traceSettingsOf } from '../../src/app/settings.ts';

const defaults = createSettings(() => undefined);

export const DEFAULT_TRACE_SETTINGS = traceSettingsOf(defaults, true);
