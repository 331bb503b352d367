import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod/mini';
import { formatCount, formatTokens } from '../../base/format.ts';
import { validate } from '../../base/validation.ts';
import { addressProblem, isLoopback } from '../../models/http/address.ts';
import type { Context } from '../../workspace/contexts/context.ts';
import { isInside } from '../../workspace/paths.ts';
import type { Endpoint, Estimate } from './plan.ts';

/** What the user of one workspace was shown, and agreed to. */
export interface Consent {
  readonly endpoint: Endpoint;
  readonly contexts: readonly Pick<Context, 'kind' | 'members'>[];
}

/** Near enough for English and for code, to give an idea of the bill. */
const CHARACTERS_PER_TOKEN = 4;

/** The endpoint that a setting names, if it is usable. */
export function endpointOf(setting: unknown): Endpoint | undefined {
  const result = validate(z.object({ baseUrl: z.string(), model: z.string().check(z.minLength(1)) }), setting);
  return result.ok && !addressProblem(result.value.baseUrl) ? result.value : undefined;
}

/** Consent covers one endpoint, and contexts as they were defined: a team file cannot widen it by changing a glob. */
export function agreedContexts(consent: Consent, endpoint: Endpoint, active: readonly Context[]): Context[] {
  if (consent.endpoint.baseUrl !== endpoint.baseUrl || consent.endpoint.model !== endpoint.model) return [];
  const isCovered = (member: Context['members'][number]): boolean =>
    consent.contexts.some(({ kind, members }) =>
      members.some((agreed) =>
        kind === 'folder' ? isInside(agreed.folder, member.folder) : isDeepStrictEqual(agreed, member),
      ),
    );
  return active.filter(({ members }) => members.every(isCovered));
}

export function describeSending(
  { baseUrl, model }: Endpoint,
  contexts: readonly Context[],
  { files, passages, characters }: Estimate,
): { question: string; detail: string } {
  const { host, protocol } = new URL(baseUrl);
  const names = new Intl.ListFormat('en').format(contexts.map(({ name }) => `"${name}"`));
  const amount = `${formatCount(passages, 'passage')} from ${formatCount(files, 'file')}`;
  const tokens = formatTokens(characters / CHARACTERS_PER_TOKEN);
  const paragraphs = [
    passages > 0
      ? `The text of ${names}, about ${tokens} tokens, goes to ${model}, with secrets masked.`
      : `${model} has already embedded all of ${names}.`,
    'From then on, your questions and the passages that change are sent there too.',
    protocol === 'http:' && !isLoopback(baseUrl) && 'The connection is not encrypted.',
  ];
  return {
    question: passages > 0 ? `Send ${amount} to ${host}?` : `Search with embeddings from ${host}?`,
    detail: paragraphs.filter(Boolean).join('\n\n'),
  };
}
