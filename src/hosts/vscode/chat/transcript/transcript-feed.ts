import type { TurnEvent } from '../../../../chat/chat.ts';
import type { Turn } from '../../../../chat/turn.ts';
import type { ShownTurn } from '../../protocol/chat.ts';
import type { Services } from '../../services.ts';
import type { Asker } from '../composer/asker.ts';
import type { ChatParts } from '../parts.ts';
import type { Surfaces } from '../surfaces.ts';
import { shownTurnOf } from './shown-turn.ts';

/** Keeps the pages in step with the current conversation, whoever asks its questions. */
export function feedTranscript(
  { extension }: Services,
  { chat, current, workspace, traces }: ChatParts,
  { surfaces, asker }: { surfaces: Surfaces; asker: Asker },
): void {
  let shownId: string | undefined;
  /** The thumb that the pages show for each of their turns. */
  const thumbs = new Map<string, ShownTurn['thumb']>();
  const thumbOf = (traceId: string): ShownTurn['thumb'] => traces.summary(traceId)?.feedback.thumb;
  const turns = (): readonly Turn[] => (shownId ? chat.conversations.turns(shownId) : []);

  function shown(turn: Turn): ShownTurn {
    const thumb = thumbOf(turn.traceId);
    thumbs.set(turn.traceId, thumb);
    return shownTurnOf(turn, workspace.contexts(), thumb);
  }

  function showTitle(): void {
    surfaces.setTitle(chat.conversations.list().find(({ id }) => id === shownId)?.title);
  }

  function showConversation(): void {
    shownId = current.id();
    thumbs.clear();
    surfaces.post({
      type: 'conversation',
      conversationId: shownId,
      turns: turns().map(shown),
      asking: asker.isAsking(),
    });
    showTitle();
  }

  function follow(): void {
    if (!surfaces.isVisible()) return;
    if (current.id() === shownId) showTitle();
    else showConversation();
  }

  function pass(event: TurnEvent): void {
    if (!surfaces.isVisible()) return;

    if ((event.type === 'turn' ? event.turn : event).conversationId !== shownId) return;
    surfaces.post(event.type === 'turn' ? { type: 'turn', turn: shown(event.turn) } : event);
  }

  function passThumbs(traceIds: readonly string[]): void {
    if (!surfaces.isVisible()) return;
    const changed = traceIds.filter((id) => thumbs.has(id) && thumbs.get(id) !== thumbOf(id));
    if (changed.length === 0) return;
    for (const turn of turns()) if (changed.includes(turn.traceId)) surfaces.post({ type: 'turn', turn: shown(turn) });
  }

  extension.subscriptions.push(
    surfaces.onReady(showConversation),
    current.onChange(follow),
    chat.conversations.onChange(follow),
    chat.onTurn(pass),
    traces.onChange(passThumbs),
  );
}
