import { inSpan } from '../../tracing/span.ts';
import { checkCitations } from '../citations/check.ts';
import { evidenceOf } from '../citations/evidence.ts';
import type { TurnDependencies } from '../dependencies.ts';
import type { Running } from '../live-turn.ts';
import type { Citation } from '../turn.ts';

/** Checks the answer's citations in a span, and scores the turn by the share of them that were sent. */
export function cite({ workspace, corpus }: TurnDependencies, { live, span: root }: Running): Promise<Citation[]> {
  return inSpan(root.child('check citations', 'evaluator'), async (span) => {
    const citations = await checkCitations(live.turn.answer, evidenceOf(live.sent.sources, workspace.roots(), corpus));
    const sent = citations.filter(({ state }) => state === 'sent').length;
    const score = citations.length > 0 ? sent / citations.length : undefined;
    span.set({ 'groundwork.content.citations': JSON.stringify(citations.map(withoutPassage)) });
    span.event('gen_ai.evaluation.result', {
      'gen_ai.evaluation.name': 'citations sent',
      'gen_ai.evaluation.score.value': score,
      'gen_ai.evaluation.score.label': score === undefined ? 'no citations' : score === 1 ? 'pass' : 'fail',
      'gen_ai.evaluation.explanation': `${sent} of ${citations.length} citations point at text that was sent. Whether the claims are true was not checked.`,
    });
    root.set({ 'groundwork.citations.score': score });
    return citations;
  });
}

/** The model's span holds the text already. */
function withoutPassage({ text, state, explanation, target }: Citation): object {
  return { text, state, explanation, target: target && { ...target, text: undefined } };
}
