import OpenAI from 'openai';
import { apiRoot } from '../address.ts';
import { readChatReply } from './chat-reply.ts';
import { chatBody } from './chat-request.ts';
import { sdkOptions, type Wire } from './wire.ts';

/** Chat completions. The SDK's own accumulator is not used, as it throws on what several real servers send. */
export const wire: Wire = async (request, dialect, exchange, draft) => {
  const client = new OpenAI(sdkOptions(apiRoot('chat', dialect.config.baseUrl), exchange));
  await readChatReply(await client.chat.completions.create(chatBody(request, dialect)), draft);
  // Some servers give no finish reason, and others no `[DONE]`. Either one shows that nothing is missing.
  if (exchange.sawDone) draft.finish ??= 'stop';
};
