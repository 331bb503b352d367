import assert from 'node:assert/strict';
import { join } from 'node:path';
import { contentOf } from '../../../../src/tracing/dialects/read/content.ts';
import { publicData } from '../../../support/public-data.ts';
import { openStore } from '../../../support/trace-fixtures.ts';

const { folder, itWithData } = publicData('traces');

describe('reading the content of real traces', () => {
  async function spansOf(name) {
    const { traces, importFile, dispose } = openStore();
    await importFile(join(folder, name));
    const details = traces
      .list({}, { limit: 99 })
      .flatMap(({ traceId }) => traces.spans(traceId).map(({ spanId }) => traces.span(traceId, spanId)));
    await dispose();
    return details.map((span) => ({ ...span, ...contentOf(span) }));
  }

  itWithData('finds ranked passages and the answer in an OpenInference trace', async () => {
    const spans = await spansOf('openinference-rag.otlp.json');
    const { passages } = spans.find(({ kind }) => kind === 'retriever');
    assert.deepEqual(
      passages.map(({ label, text }) => [label.endsWith('.txt'), text.length > 50]),
      Array(3).fill([true, true]),
    );
    assert.match(spans.find(({ kind }) => kind === 'model').outputMessages[0].parts[0].text, /\$40\.1 billion/);
  });

  for (const name of ['adk-openllmetry-helm.jaeger.json', 'adk-openllmetry.tempo.json']) {
    itWithData(`finds the conversation, the tool’s result and a stack in ${name}`, async () => {
      const spans = await spansOf(name);
      const last = spans.findLast(({ inputMessages }) => inputMessages.length > 0);
      assert.deepEqual(
        last.inputMessages.map(({ role, parts }) => `${role} ${parts[0].type}`),
        ['system text', 'user text', 'assistant call', 'tool result'],
      );
      assert.ok(last.offeredTools.length > 1);
      assert.match(spans.find(({ kind }) => kind === 'tool').output, /NAMESPACE/);
      assert.ok(spans.some(({ errors }) => errors[0]?.stack?.startsWith('Traceback')));
    });
  }

  itWithData('finds what went in and came out of every Vercel AI span', async () => {
    const spans = await spansOf('vercel-ai-v6.spans.json');
    assert.equal(spans.length, 10);
    for (const { name, input, inputMessages, outputMessages } of spans) {
      assert.ok(name.includes('embed') ? input : inputMessages.length > 0 && outputMessages.length > 0, name);
    }
  });
});
