/**
 * llama.cpp's server and Ollama, with small real models, on free loopback ports. Both install at first use:
 *
 *   needs(async () => { server = await startLlamaCpp(); });
 *   after(() => server?.stop());
 *   rig.state.configs = [server.config({ api: 'responses' })];
 */
import { createHash } from 'node:crypto';
import { copyFileSync, globSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { condaProgram, execute, installOnce, modelFiles } from '../../scripts/installs.mjs';
import { startServer } from '../../scripts/programs.mjs';
import { makeFolder } from './files.ts';

// Each has an environment of its own: their copies of ggml crash when they share one.
const LLAMA_CPP = 'llama.cpp=9222=cpu*';
const OLLAMA = 'ollama=0.24.0=cpu*';

const COMMON_FILES = ['config.json', 'tokenizer.json', 'tokenizer_config.json', 'special_tokens_map.json'];

/** The makers' own weights. Ollama converts them to GGUF, which both servers then load. */
export const CHAT_MODEL = {
  name: 'smollm2',
  repository: 'HuggingFaceTB/SmolLM2-135M-Instruct',
  commit: '12fd25f77366fa6b3b4b768ec3050bf629380bac',
  files: [...COMMON_FILES, 'generation_config.json', 'model.safetensors'],
  /** Ollama does not recognise it, and without it text is split into tokens that the model never saw together. */
  preTokenizer: 'smollm',
};
export const EMBEDDING_MODEL = {
  name: 'all-minilm',
  repository: 'sentence-transformers/all-MiniLM-L6-v2',
  commit: '1110a243fdf4706b3f48f1d95db1a4f5529b4d41',
  files: [...COMMON_FILES, 'modules.json', '1_Pooling/config.json', 'model.safetensors'],
};

/** What Ollama chooses on a machine with no graphics card. */
export const WINDOW = 4096;
export const SHORT_ANSWER = 16;

interface Options {
  readonly model?: typeof EMBEDDING_MODEL;
  readonly window?: number;
  /** A chat template in place of the model's own, in the server's template language. */
  readonly template?: string;
}

/** A `router` loads the model only when it is asked for. */
export async function startLlamaCpp(options: Options & { threads?: number; router?: boolean; flags?: string[] } = {}) {
  const { model = CHAT_MODEL, window = WINDOW, template, threads = 1, router, flags = [] } = options;
  const program = await condaProgram('llama-server', LLAMA_CPP);
  const gguf = await ggufOf(model);
  const parameters = [
    ...(router ? ['--models-dir', dirname(gguf)] : ['--model', gguf, '--alias', model.name]),
    ...['--ctx-size', `${window}`, '--parallel', '1'],
    ...['--host', '127.0.0.1', '--port', '0', '--offline', '--metrics', '--threads', `${threads}`],
    ...(model === EMBEDDING_MODEL ? ['--embeddings'] : []),
    ...(template ? ['--chat-template-file', join(makeFolder({ template }), 'template')] : []),
    ...flags,
  ];
  // Threads that spin while they wait take many times longer on a busy machine.
  const env = { HOME: makeFolder(), OMP_WAIT_POLICY: 'passive', MKL_NUM_THREADS: `${threads}` };
  const readyWhen = /server is listening on http:\/\/(127\.0\.0\.1:\d+)/;
  return reach(await startServer(program, parameters, { env, readyWhen }), 'llamacpp', model);
}

/** Has a store of its own, with one model. Without `window`, Ollama chooses one as it would for a user. */
export async function startOllama({ model = CHAT_MODEL, window, template }: Options = {}) {
  const gguf = await ggufOf(model);
  const server = await serveOllama(makeFolder(), model);
  await server.create({ 'model.gguf': gguf }, { template, parameters: { num_thread: 1, num_ctx: window } });
  return server;
}

async function serveOllama(store: string, model) {
  const program = await condaProgram('ollama', OLLAMA);
  const env = { HOME: makeFolder(), OLLAMA_MODELS: store, OLLAMA_HOST: '127.0.0.1:0', OLLAMA_NO_CLOUD: '1' };
  const readyWhen = /Listening on (127\.0\.0\.1:\d+)/;
  const server = reach(await startServer(program, ['serve'], { env, readyWhen }), 'ollama', model);

  /** Makes the model from files, by their names in it. */
  async function create(paths: Record<string, string>, options = {}): Promise<void> {
    const files = {};
    for (const [name, path] of Object.entries(paths)) {
      const body = readFileSync(path);
      files[name] = `sha256:${createHash('sha256').update(body).digest('hex')}`;
      await server.fetch(`/api/blobs/${files[name]}`, { method: 'POST', body });
    }
    await server.json('/api/create', { model: model.name, files, stream: false, ...options });
  }
  return { ...server, create };
}

async function ggufOf(model): Promise<string> {
  const name = `${model.name}.gguf`;
  const folder = await installOnce(name, [model, OLLAMA, LLAMA_CPP], async (target) => {
    const converted = await convert(model);
    mkdirSync(target);
    if (!model.preTokenizer) return copyFileSync(converted, join(target, name));
    const quantize = join(dirname(await condaProgram('llama-server', LLAMA_CPP)), 'llama-quantize');
    const override = `tokenizer.ggml.pre=str:${model.preTokenizer}`;
    await execute(quantize, ['--override-kv', override, converted, join(target, name), 'Q8_0', '1']);
  });
  return join(folder, name);
}

/** Has Ollama import the weights into a temporary store, and gives the GGUF file that it wrote there. */
async function convert(model): Promise<string> {
  const weights = await modelFiles(model.repository, model.commit, model.files);
  const store = makeFolder();
  const ollama = await serveOllama(store, model);
  await ollama.create(Object.fromEntries(model.files.map((file) => [file, join(weights, file)]))).finally(ollama.stop);
  const [manifest] = globSync(join(store, 'manifests/**/latest'));
  const { layers } = JSON.parse(readFileSync(manifest, 'utf8'));
  return join(store, 'blobs', layers.find(({ mediaType }) => mediaType.endsWith('.model')).digest.replace(':', '-'));
}

function reach({ ready, output, stop }, provider: string, model) {
  const origin = `http://${ready[1]}`;
  async function fetchOk(path: string, options?: RequestInit): Promise<Response> {
    const response = await fetch(origin + path, options);
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return response;
  }
  const send = (path: string, body?: object) =>
    fetchOk(
      path,
      body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) },
    );
  return {
    port: Number(new URL(origin).port),
    /** The server's log so far. */
    output,
    stop,
    fetch: fetchOk,
    /** A GET, or with a body a POST. */
    json: async (path: string, body?: object) => (await send(path, body)).json(),
    /** An entry of `groundwork.models`. Answers are as short as Responses allows, as a token can take half a second. */
    config: (change = {}) => ({
      ...{ id: 'test', api: 'chat', baseUrl: `${origin}/v1`, model: model.name, provider },
      ...{ temperature: 0, maxOutputTokens: SHORT_ANSWER, ...change },
    }),
  };
}

/** What llama.cpp has read, not counting what its cache held, and has written since it started. */
export async function workOf(server): Promise<{ read: number; written: number }> {
  const metrics = await (await server.fetch('/metrics')).text();
  const counter = (name: string) => Number(new RegExp(`^llamacpp:${name} (\\S+)`, 'm').exec(metrics)[1]);
  return { read: counter('prompt_tokens_total'), written: counter('tokens_predicted_total') };
}

/** llama.cpp's count of chat messages, from its template and tokenizer alone. */
export async function countOnLlamaCpp(server, messages): Promise<number> {
  const { prompt } = await server.json('/apply-template', { messages });
  return (await server.json('/tokenize', { content: prompt, parse_special: true })).tokens.length;
}

/** Ollama's count of chat messages. Its own API can be told to refuse what it would otherwise cut. */
export async function countOnOllama(server, messages): Promise<number> {
  const whole = { stream: false, truncate: false, shift: false, options: { num_predict: 1 } };
  return (await server.json('/api/chat', { model: CHAT_MODEL.name, messages, ...whole })).prompt_eval_count;
}
