import OpenAI from 'openai';
import { apiRoot } from '../http/address.ts';
import { DONE } from '../http/reply-events.ts';
import { parseJson } from '../json.ts';
import { readChatReply, readUsage } from './chat-reply.ts';
import { chatBody } from './chat-request.ts';
import { sdkOptions, type Wire } from './wire.ts';

/** Chat completions. The SDK's own accumulator is not used, as it throws on what several real servers send. */
export const wire: Wire = async (request, dialect, exchange, draft) => {
  const client = new OpenAI(sdkOptions(apiRoot('chat', dialect.config.baseUrl), exchange));
  try {
    await readChatReply(await client.chat.completions.create(chatBody(request, dialect)), draft);
  } catch (error) {
    // OpenRouter states what it billed in the very event that carries the error.
    readUsage(parseJson(exchange.lastData), draft);
    throw error;
  }
  // Some servers give no finish reason, and others no `[DONE]`. Either one shows that nothing is missing.
  if (exchange.lastData === DONE) draft.finish ??= 'stop';
};
