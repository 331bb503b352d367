import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { chatSettingsOf, createSettings, SETTINGS, traceSettingsOf } from '../../../src/app/settings.ts';

const written = (values) => createSettings((name) => values[name]);

describe('settings', () => {
  it('are in the manifest with the same names, defaults and scopes', () => {
    const manifest = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
    const declared = [manifest.contributes.configuration]
      .flat()
      .flatMap(({ properties }) => Object.entries(properties));
    assert.deepEqual(
      Object.fromEntries(declared.map(([name, entry]) => [name, [entry.default, entry.scope === 'machine']])),
      Object.fromEntries(
        Object.entries(SETTINGS).map(([name, entry]) => [
          `groundwork.${name}`,
          [entry.default, entry.setBy === 'user'],
        ]),
      ),
    );
  });

  it('give way to the default when the value has the wrong type, and count in whole tokens', () => {
    const settings = chatSettingsOf(
      written({ maxPromptTokens: '8k', contextTokens: 99.5, passageTokens: -1, 'tools.enabled': 'no' }),
    );
    const { maxPromptTokens, contextTokens, passageTokens, tools } = settings;
    assert.deepEqual([maxPromptTokens, contextTokens, passageTokens, tools], [32_000, 99, 0, true]);
  });

  it('never record, send or delete more because of a typing mistake', () => {
    const setting = written({
      'traces.recording': 'none',
      'traces.maxDays': '90 days',
      'traces.maxMegabytes': 0,
      'traces.sampleRate': 'half',
      'traces.destinations': [7, { url: 'u', includeContent: 'no' }],
    });
    const { recording, maxDays, maxMegabytes, sampleRate, destinations } = traceSettingsOf(setting, true);
    assert.deepEqual([recording, maxDays, maxMegabytes, sampleRate], ['no-content', Infinity, Infinity, 0]);
    assert.deepEqual(destinations, [{ url: 'u', includeContent: false }]);
  });

  it('name no destination in an untrusted workspace', () => {
    assert.deepEqual(traceSettingsOf(written({ 'traces.destinations': [{ url: 'u' }] }), false).destinations, []);
  });
});
