import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { DEFAULT_TRACE_SETTINGS, traceSettingsOf } from '../../../src/tracing/settings.ts';

describe('trace settings', () => {
  it("have the manifest's defaults, and no workspace can set them", () => {
    const manifest = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
    const declared = Object.assign(
      {},
      ...[manifest.contributes.configuration].flat().map(({ properties }) => properties),
    );
    for (const [name, value] of Object.entries(traceSettingsOf(() => undefined))) {
      const setting = declared[`groundwork.traces.${name}`];
      assert.deepEqual([setting.default, DEFAULT_TRACE_SETTINGS[name], setting.scope], [value, value, 'machine'], name);
    }
  });

  it('never record, send or delete more because of a typing mistake', () => {
    const typed = {
      recording: 'none',
      maxDays: '90 days',
      maxMegabytes: 0,
      destinations: [7, { url: 'u', includeContent: 'no' }],
    };
    const { recording, maxDays, maxMegabytes, destinations } = traceSettingsOf((name) => typed[name]);
    assert.deepEqual([recording, maxDays, maxMegabytes], ['no-content', Infinity, Infinity]);
    assert.deepEqual(destinations, [{ url: 'u', includeContent: false }]);
  });
});
