/**
 * An application as users write one: the official SDK and exporters, set up by the OTEL_EXPORTER_OTLP_* variables,
 * and `openai` under OpenInference. Run: node instrumented-app.ts <protobuf | json> <the model server's address>
 */
import { OpenAIInstrumentation } from '@arizeai/openinference-instrumentation-openai';
import { ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchSpanProcessor, TracerProvider } from '@opentelemetry/sdk-trace';
import OpenAI from 'openai';

const [encoding, baseURL] = process.argv.slice(2);
// Without it the exporters would fall back to port 4318, where a real collector may listen.
if (!process.env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT) throw new Error('No receiver was named.');

const provider = new TracerProvider({
  resource: resourceFromAttributes({ 'service.name': 'support-bot' }),
  spanProcessors: [
    new BatchSpanProcessor({ exporter: encoding === 'json' ? new JsonExporter() : new ProtobufExporter() }),
  ],
});
new OpenAIInstrumentation({ tracerProvider: provider }).manuallyInstrument(OpenAI);

const tracer = provider.getTracer('support-bot');
const attributes = { 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.conversation.id': 'ticket-7' };
const agent = tracer.startSpan('invoke_agent triage', { attributes, startTime: [1_790_000_000, 123_456_789] });
const values = { zero: 0, empty: '', no: false, negative: -5, share: 0.5, list: ['a', 'b'] };
const tool = tracer.startSpan('look up', { attributes: values }, trace.setSpan(ROOT_CONTEXT, agent));
tool.recordException(new Error('Not found.'));
tool.setStatus({ code: 2, message: 'Not found.' });
tool.end();
agent.end([1_790_000_001, 1]);

const messages = [{ role: 'user', content: 'Where is my parcel?' }];
await new OpenAI({ baseURL, apiKey: 'none' }).chat.completions.create({ model: 'test-model', messages });
await provider.shutdown();
