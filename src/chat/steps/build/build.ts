import { sha256 } from '../../../base/hash.ts';
import type { Model } from '../../../models/model.ts';
import type { Prompt } from '../../../prompt/build-prompt.ts';
import { inSpan, type Profile } from '../../../tracing/span.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { Running } from '../../live-turn.ts';
import { type Material, type Plan, type Progress, planPrompt } from './plan.ts';

/** Builds one request's prompt in a span, and shows its sources before any answer does. */
export async function build(
  dependencies: TurnDependencies,
  material: Material,
  model: Model | undefined,
  progress: Progress,
  running: Running,
): Promise<Plan> {
  const plan = await inSpan(running.span.child('build prompt', 'chain'), async (span) => {
    const built = await planPrompt(dependencies, material, model, progress);
    span.set({
      'groundwork.content.ledger': JSON.stringify(built.ledger),
      'groundwork.prompt.tokens': built.meter.total,
      'groundwork.prompt.cap': built.meter.cap,
      'groundwork.cache.forecast_tokens': built.forecast?.tokens,
      'groundwork.content.cache_cause': built.forecast?.cause,
      'gen_ai.conversation.compacted': built.prompt.layout.historyStart > 0 || undefined,
    });
    return built;
  });
  const { ledger, meter, notices, prompt } = plan;
  running.live.keep({ ledger });
  running.live.update({ meter, sources: ledger.filter(({ outcome }) => outcome !== 'omitted') });
  running.live.sent = prompt;
  for (const notice of notices) running.live.notice(notice);
  return plan;
}

export function profileOf({ messages, tools }: Prompt, model: Model | undefined): Profile {
  const { api, model: name, temperature, reasoningEffort, maxOutputTokens } = model?.config ?? {};
  const settings = { api, model: name, temperature, reasoningEffort, maxOutputTokens };
  const text = [
    `# Instructions\n\n${messages[0]?.text}`,
    `# Model settings\n\n${JSON.stringify(settings, undefined, 2)}`,
    `# Tools\n\n${JSON.stringify(tools, undefined, 2)}\n`,
  ].join('\n\n');
  return { version: sha256(text), text };
}
