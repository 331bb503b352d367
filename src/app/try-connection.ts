import { testModel } from '../chat/test-model.ts';
import { readModelSettings } from '../models/catalog/config.ts';
import { type Connection, withConnection } from '../models/catalog/entries.ts';
import { ModelError, type ModelErrorKind } from '../models/errors/model-error.ts';
import { listAt } from '../models/json.ts';
import type { ModelConfig, ModelFacts } from '../models/model.ts';
import type { Groundwork } from './groundwork.ts';
import { chatSettingsOf } from './settings.ts';

interface Tried {
  /** With the wire format that worked best. */
  readonly connection: Connection;
  readonly facts: ModelFacts;
}

/** How a server says that it lacks a format, or lacks it for this model. */
const WRONG_FORMAT: readonly ModelErrorKind[] = [
  'configuration',
  'unknown-model',
  'bad-request',
  'bad-reply',
  'server',
];

/**
 * Tests a model as its entry would be once saved, and keeps what that teaches. Many gateways to OpenAI lack Responses,
 * and some of its models take tools through nothing else, so the other format may be tried too.
 */
export async function tryConnection(
  { models, prompts, setting }: Groundwork,
  given: Connection,
  key: string | undefined,
  signal: AbortSignal,
): Promise<Tried> {
  async function attempt(api: Connection['api']): Promise<Tried & { refusal?: ModelError }> {
    const connection = { ...given, api };
    const model = models.trial(configOf(connection, setting('models')), key);
    const refusal = await testModel({ prompts, settings: () => chatSettingsOf(setting) }, model, signal);
    return { connection, facts: await model.facts(), refusal };
  }
  const pointsToResponses = (error: unknown): boolean =>
    given.api === 'chat' && error instanceof ModelError && /\/responses\b|responses api/i.test(error.message);

  // Connecting again is how the user says that the server has changed.
  models.forget(configOf(given, setting('models')));
  try {
    const first = await attempt(given.api);
    return pointsToResponses(first.refusal) ? await attempt('responses').catch(() => first) : first;
  } catch (error) {
    if (pointsToResponses(error)) return attempt('responses');
    if (given.api === 'responses' && error instanceof ModelError && WRONG_FORMAT.includes(error.kind))
      return attempt('chat');
    throw error;
  }
}

/** An entry that is connected again keeps the fields that the user added, and they are part of the test. */
function configOf(connection: Connection, written: unknown): ModelConfig {
  const { entries, id } = withConnection(listAt(written), connection);
  const { configs, broken } = readModelSettings(entries);
  const config = configs.find((candidate) => candidate.id === id);
  if (!config) throw new ModelError('configuration', broken.find((entry) => entry.id === id)?.message ?? '');
  return config;
}
