import { extname } from 'node:path';
import { formatPlace } from '../../../documents/places/place.ts';
import { excerptSource } from '../../../prompt/source.ts';
import type { Hit } from '../../../retrieval/corpus.ts';
import type { LiveTurn } from '../../live-turn.ts';

/** As many as a sidebar shows without long scrolling. */
const PASSAGES_SHOWN = 4;

/** Makes the best passages the turn's answer, each under its citation. */
export function showPassages(hits: readonly Hit[], live: LiveTurn): void {
  const best = hits.slice(0, PASSAGES_SHOWN);
  const lead = best.length > 0 ? 'Search results, best first:' : 'Search found no passage that matches the question.';
  live.sent = { sources: best.map((hit) => excerptSource(hit)), turnSources: [] };
  live.update({
    answer: [lead, ...best.map(renderHit)].join('\n\n'),
    answeredBy: 'search',
    modelId: undefined,
    reasoning: '',
  });
}

function renderHit(hit: Hit): string {
  const { path, pointer, partial, header, text } = hit;
  // On a line that holds many values, only a pointer tells them apart.
  const place = partial && pointer && hit.startLine === hit.endLine ? hit : { ...hit, pointer: undefined };
  const body = header ? `${header}\n${text}` : dedent(text);
  const fence = '`'.repeat(Math.max(2, ...(body.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  const language = hit.fragment ? 'markdown' : extname(path).toLowerCase().replace(/\W/g, '');
  return `[${formatPlace(path, place)}]\n\n${fence}${language}\n${body}\n${fence}`;
}

/** A passage from deep inside a function would spend half of a sidebar's width on its indentation. */
function dedent(text: string): string {
  const indent = (text.match(/^[ \t]*(?=\S)/gm) ?? []).reduce(
    (least, { length }) => Math.min(least, length),
    text.length,
  );
  return text.replace(new RegExp(`^[ \\t]{0,${indent}}`, 'gm'), '');
}
