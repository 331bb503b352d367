/**
 * The chat as a user works it, in the sidebar or in the editor panel:
 *
 *   const chat = chatPage(await editor.openChat());
 *   const turn = await chat.ask('When does it renew?');          // waits until the turn has ended
 *   await turn.getByRole('link', { name: '[policy.json:12]' }).click();
 *
 *   await chat.send('And then?');                                // waits only until the turn is shown
 *   await chat.answer.getByText('First half').waitFor();
 *   await chat.ended('cancelled');
 */
import type { FrameLocator, Locator } from 'playwright-core';
import type { Status } from '../../src/tracing/span.ts';
import { until } from './until.ts';

export type ChatPage = ReturnType<typeof chatPage>;

export function chatPage(frame: FrameLocator) {
  const box = frame.getByLabel('Message', { exact: true });
  const turns = frame.getByRole('article');
  const lastTurn = turns.last();
  const lastId = () => turns.evaluateAll((all) => all.at(-1)?.dataset.traceId);

  async function send(question: string): Promise<void> {
    const before = await lastId();
    await box.fill(question);
    await box.press('Enter');
    await until(async () => (await lastId()) !== before, `the turn for "${question}"`);
  }

  /** Waits until the last turn has ended: with `status` if one is given, else in any way. */
  async function ended(status?: Status): Promise<Locator> {
    await lastTurn.and(frame.locator(status ? `[data-status="${status}"]` : ':not([data-status="pending"])')).waitFor();
    return lastTurn;
  }

  return {
    frame,
    box,
    turns,
    lastTurn,
    send,
    ended,
    /** The last turn's answer. */
    answer: lastTurn.locator('.answer'),
    meter: frame.getByRole('button', { name: /^Next prompt/ }),
    /** The next prompt's ledger, once the meter has opened it. */
    ledger: frame.getByRole('region', { name: 'Ledger of the next prompt' }),
    chips: frame.getByRole('list', { name: 'What the question draws on' }).getByRole('listitem'),
    scroller: frame.locator('.scroller'),
    button: (name: string | RegExp): Locator => frame.getByRole('button', { name, exact: true }),

    async ask(question: string): Promise<Locator> {
      await send(question);
      return ended();
    },
  };
}
