import * as vscode from 'vscode';
import { feedbackProblem, parseTags } from '../../../tracing/inspect/feedback.ts';
import type { Feedback, Traces } from '../../../tracing/traces.ts';
import { storedTrace } from './parts.ts';
import { plain, STAYS_OPEN } from './picks.ts';

type Change = Partial<Feedback> | undefined;

const TITLE = 'Rate, Note or Tag Trace';

async function askRating(): Promise<Change> {
  const stars = [5, 4, 3, 2, 1].map((rating) => ({ label: '★'.repeat(rating), description: `${rating} of 5`, rating }));
  const items = [...stars, { label: 'No rating', rating: undefined }];
  const item = await vscode.window.showQuickPick(items, { ...STAYS_OPEN, title: TITLE, matchOnDescription: true });
  return item && { rating: item.rating };
}

async function askText(prompt: string, value: string | undefined, read: (text: string) => Change): Promise<Change> {
  const validateInput = (text: string): string | undefined => feedbackProblem({ tags: [], ...read(text) });
  const text = await vscode.window.showInputBox({ ...STAYS_OPEN, title: TITLE, prompt, value, validateInput });
  // An input box drops line breaks, so a note that the user only looked at must not be saved over.
  return text === undefined || text === value?.replace(/[\r\n]/g, '') ? undefined : read(text);
}

export async function annotate(traces: Traces, traceId: string): Promise<void> {
  const { thumb, rating, note, tags } = storedTrace(traces, traceId).feedback;
  const thumbItem = (way: 'up' | 'down'): vscode.QuickPickItem & { ask: () => Promise<Change> } => ({
    label: `$(thumbs${way}) Thumbs ${way}`,
    description: thumb === way ? 'set; choose it again to clear it' : undefined,
    ask: async () => ({ thumb: thumb === way ? undefined : way }),
  });
  const items = [
    thumbItem('up'),
    thumbItem('down'),
    { label: '$(star-empty) Rating', description: '★'.repeat(rating ?? 0), ask: askRating },
    {
      label: '$(note) Note',
      description: plain(note ?? ''),
      ask: () => askText('A note on this trace', note, (text) => ({ note: text.trim() || undefined })),
    },
    {
      label: '$(tag) Tags',
      description: plain(tags.join(', ')),
      ask: () => askText('Tags, separated by commas', tags.join(', '), (text) => ({ tags: parseTags(text) })),
    },
  ];
  const change = await (await vscode.window.showQuickPick(items, { ...STAYS_OPEN, title: TITLE }))?.ask();
  if (change) traces.setFeedback(traceId, { ...storedTrace(traces, traceId).feedback, ...change });
}
