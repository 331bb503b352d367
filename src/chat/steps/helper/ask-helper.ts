import { ModelError } from '../../../models/errors/model-error.ts';
import type { Model } from '../../../models/model.ts';
import { billedCall } from '../answer/billed-call.ts';
import type { Running } from '../step.ts';

export interface HelperTask {
  readonly instructions: string;
  readonly text: string;
}

/** One plain request to the helper model. Its usage counts towards the turn's. */
export async function askHelper(helper: Model, task: HelperTask, running: Running): Promise<string> {
  const request = {
    messages: [
      { role: 'system', text: task.instructions },
      { role: 'user', text: task.text },
    ],
    tools: [],
    maxOutputTokens: (await helper.facts()).replyReserve,
  } as const;
  const reply = await billedCall(helper, request, running);
  const text = reply.message.text.trim();
  if (text === '') throw new ModelError('bad-reply', `${helper.config.id} sent an empty reply.`);
  return text;
}
