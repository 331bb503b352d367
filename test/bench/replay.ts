/** A conversation over a real repository, as Groundwork sends it and as a careful user would. */
import { cpSync, globSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { startChat } from '../support/chat.ts';
import { makeFolder } from '../support/files.ts';
import { npmPackage } from './corpora.ts';

const REPOSITORY = join(npmPackage('axios@1.15.0'), 'lib');
const BLOCK = /<gw-(source|files|note)\b[\s\S]*?<\/gw-\1>\n\n/g;

export interface Script {
  readonly turns: number;
  readonly pins: readonly string[];
  /** The middle line of `path` is changed before each of these turns, counted from 0. */
  readonly edits: { readonly path: string; readonly before: readonly number[] };
  /** Added to every question. */
  readonly theme?: string;
  /** Spells the file that a question is about. */
  readonly spell?: (name: string) => string;
  /** The length of an answer, less its citations. */
  readonly sentences: number;
  readonly settings?: object;
  readonly model?: object;
}

/** `serve` sees each request and its scripted answer, and gives the usage that Groundwork is told. */
export async function replay(script: Script, serve = async (_body, _answer: string) => undefined) {
  const { turns: count, pins, edits, theme = '', spell = (name) => name } = script;
  const folder = makeFolder();
  cpSync(REPOSITORY, folder, { recursive: true });
  const rig = await startChat({}, { folder, ...script.settings });
  rig.configure(script.model);
  for (const path of pins) rig.pin(path);
  rig.server.respond(async ({ body }) => {
    const text = answerTo(body, rig.posts().length, script.sentences);
    return { text, usage: await serve(body, text) };
  });

  // Each turn asks about another file that is not pinned.
  const subjects = globSync('**/*.js', { cwd: folder })
    .sort()
    .filter((path) => !pins.includes(path.replaceAll('\\', '/')));
  const turns = [];
  for (const [index, subject] of subjects.slice(0, count).entries()) {
    if (edits.before.includes(index)) {
      const lines = readFileSync(rig.file(edits.path), 'utf8').split('\n');
      await rig.write({ [edits.path]: lines.with(lines.length >> 1, `// edit ${index}`).join('\n') });
    }
    turns.push(await rig.ask(`How does ${spell(basename(subject, '.js'))} work${theme}?`));
  }
  const bodies = rig.posts().map(({ body }) => body);
  await rig.close();
  const failed = turns.find(({ status }) => status !== 'success');
  if (failed) throw new Error(`A turn of the replay failed: ${failed.error?.message}`);
  if (bodies.length !== count) throw new Error(`${count} turns made ${bodies.length} requests.`);
  return { turns, bodies, baseline: appendOnly(bodies, turns, pins) };
}

/** Cites the first and third passages found for the turn. */
function answerTo({ messages }, turn: number, sentences: number): string {
  const found = [...messages.at(-1).content.matchAll(/<gw-source path="(.*?)" form="excerpt" lines="(.*?)"/g)];
  return [
    ...Array.from(
      { length: sentences },
      (_, step) => `In case ${turn}, step ${step} reads the options and hands them on.`,
    ),
    ...found
      .filter((_, rank) => rank === 0 || rank === 2)
      .map(([, path, lines]) => `It is defined here [${path}:${lines}].`),
  ].join(' ');
}

/**
 * The baseline: the same instructions, tools, pins, passages and answers, with the pins first and always current, and
 * every passage kept in history where it was first sent. It has no cap, so only an edit ever breaks its prefix.
 */
function appendOnly(bodies, turns, pins: readonly string[]) {
  const blocksOf = ({ content }): string[] => content.match(BLOCK) ?? [];
  const isPin = (block: string) => pins.some((path) => block.startsWith(`<gw-source path="${path}"`));
  const isListing = (block: string) => block.startsWith('<gw-files');
  const sent = new Set<string>();
  const history = [];
  return bodies.map((body, index) => {
    const [system, ...others] = body.messages;
    const blocks = others.flatMap(blocksOf);
    const standing = [...blocks.filter(isPin).sort(), ...blocks.filter(isListing)].join('');
    const found = blocksOf(others.at(-1)).filter((block) => !isPin(block) && !isListing(block) && !sent.has(block));
    for (const block of found) sent.add(block);

    history.push({ role: 'user', content: found.join('') + turns[index].question });
    const messages = [system, { role: 'user', content: standing + history[0].content }, ...history.slice(1)];
    history.push({ role: 'assistant', content: turns[index].answer });
    return { ...body, messages };
  });
}
