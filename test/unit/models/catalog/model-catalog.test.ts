import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { readModelSettings } from '../../../../src/models/catalog/config.ts';
import { createCatalog } from '../../../../src/models/catalog/model-catalog.ts';
import { createModel } from '../../../../src/models/create-model.ts';

const GOOD = { id: 'good', api: 'chat', baseUrl: 'http://localhost:11434/v1', model: 'qwen3' };

function catalogOf(settings, trusted = true) {
  const reports = [];
  const models = createCatalog({
    setting: (name) => settings[name],
    isTrusted: () => trusted,
    create: (config) => createModel(config, { key: async () => undefined }),
    report: (message) => reports.push(message),
  });
  return { models, reports };
}

describe('the configured models', () => {
  it('hold no chosen model while groundwork.model is empty', () => {
    assert.equal(catalogOf({ models: [GOOD], model: '' }).models.chosen(), undefined);
  });

  it('are none at all in Restricted Mode', () => {
    const { models } = catalogOf({ models: [GOOD], model: 'good', helperModel: 'good' }, false);
    assert.deepEqual(
      [models.list(), models.chosen(), models.helper(), models.get('good')],
      [[], undefined, undefined, undefined],
    );
  });

  it('tolerate unknown fields, and pass none of them on', () => {
    assert.deepEqual(catalogOf({ models: [{ ...GOOD, apiKey: 'misplaced' }] }).models.list(), [GOOD]);
  });

  it('go on working beside broken entries, each of which is named once', () => {
    const { models, reports } = catalogOf({
      models: [
        null,
        { ...GOOD, id: 'window', contextWindow: '8k' },
        { ...GOOD, id: 'bare', baseUrl: 'localhost:11434' },
        { ...GOOD, id: 'login', baseUrl: 'https://me:hidden@example.com' },
        { ...GOOD, fallbacks: ['gone'] },
        GOOD,
      ],
      model: 'good',
    });
    assert.deepEqual([models.chosen().config.id, models.list().length], ['good', 1]);
    const expected = [
      /^Entry 1 /,
      /"window".*contextWindow/,
      /"bare".*start with http/,
      /"login".*password/,
      /"good".*same id/,
      /fallback "gone"/,
    ];
    assert.equal(reports.length, expected.length);
    for (const [index, pattern] of expected.entries()) assert.match(reports[index], pattern);
    assert.doesNotMatch(reports.join(), /hidden/);
  });

  it('say why the chosen one cannot be used', () => {
    const chosen = (model) => () => catalogOf({ models: [{ ...GOOD, api: 'openai' }], model }).models.chosen();
    assert.throws(chosen('good'), { kind: 'configuration', message: /"good".*api: .*"chat"/ });
    assert.throws(chosen('typo'), { kind: 'configuration', message: /names "typo", which is not in/ });
  });

  it('do without a helper that is missing, and say so', () => {
    const { models, reports } = catalogOf({ models: [GOOD], helperModel: 'typo' });
    assert.equal(models.helper(), undefined);
    assert.match(reports[0], /helperModel names "typo"/);
  });

  it('keep what a model has learnt until its own entry changes', () => {
    const settings = { models: [GOOD] };
    const { models } = catalogOf(settings);
    const first = models.get('good');
    settings.models = [{ ...GOOD, id: 'new' }, { ...GOOD }];
    assert.equal(models.get('good'), first);
    settings.models = [{ ...GOOD, model: 'llama3.2' }];
    assert.equal(models.get('good').config.model, 'llama3.2');
  });

  it('account for every entry, whatever it holds', async () => {
    const field = fc.constantFrom(...Object.keys(GOOD), 'provider', 'contextWindow', 'price');
    const spoiled = fc.tuple(field, fc.jsonValue()).map(([name, value]) => ({ ...GOOD, [name]: value }));
    const property = fc.asyncProperty(fc.array(fc.oneof(spoiled, fc.jsonValue())), async (entries) => {
      const { configs, broken } = readModelSettings(entries);
      assert.equal(configs.length + broken.length, entries.length);
      for (const config of configs)
        assert.ok((await createModel(config, { key: async () => '' }).facts()).replyReserve > 0);
    });
    await fc.assert(property, { seed: 5 });
  });
});
