import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { feedbackProblem, parseTags } from '../../src/tracing/inspect/feedback.ts';
import type { Feedback } from '../../src/tracing/traces.ts';
import { IconButton } from '../ui/icon.tsx';
import { Tag } from '../ui/toolkit.tsx';
import { host } from './host.ts';

interface FeedbackBarProps {
  readonly traceId: string;
  readonly stored: Feedback;
  /** What shares the row with the buttons. */
  readonly children: ComponentChildren;
}

const RATINGS = [1, 2, 3, 4, 5];

/** Every keystroke is saved, so that closing the panel loses nothing. */
export function FeedbackBar({ traceId, stored, children }: FeedbackBarProps): VNode {
  const [feedback, setFeedback] = useState(stored);
  const [tagsText, setTagsText] = useState(stored.tags.join(', '));
  const [editing, setEditing] = useState(false);
  useLayoutEffect(() => {
    // While the user works here, what comes back from the store is an echo, and may be keystrokes behind.
    if (document.hasFocus() && document.activeElement?.closest('.notes')) return;
    setFeedback(stored);
    setTagsText(stored.tags.join(', '));
  }, [JSON.stringify(stored)]);

  const change = (part: Partial<Feedback>): void => {
    const next = { ...feedback, ...part };
    setFeedback(next);
    if (!feedbackProblem(next)) host.post({ type: 'feedback', traceId, feedback: { ...next, tags: [...next.tags] } });
  };
  const { thumb, rating = 0, note, tags } = feedback;
  return (
    <>
      <div class="summary-row">
        {children}
        <fieldset class="feedback" aria-label="Feedback">
          {!editing && tags.map((tag) => <Tag key={tag}>{tag}</Tag>)}
          {(['up', 'down'] as const).map((way) => (
            <IconButton
              key={way}
              icon={thumb === way ? `thumbs${way}-filled` : `thumbs${way}`}
              label={`Thumbs ${way}`}
              pressed={thumb === way}
              onClick={() => change({ thumb: thumb === way ? undefined : way })}
            />
          ))}
          <span class="stars">
            {RATINGS.map((stars) => (
              <IconButton
                key={stars}
                icon={stars <= rating ? 'star-full' : 'star-empty'}
                label={`Rate ${stars} of 5`}
                pressed={stars === rating}
                onClick={() => change({ rating: stars === rating ? undefined : stars })}
              />
            ))}
          </span>
          <IconButton icon="note" label="Note and tags" pressed={editing} onClick={() => setEditing(!editing)} />
        </fieldset>
      </div>
      {editing ? (
        <div class="notes">
          <textarea
            aria-label="Note"
            placeholder="Note"
            value={note ?? ''}
            onInput={({ currentTarget }) => change({ note: currentTarget.value || undefined })}
          />
          <input
            aria-label="Tags"
            placeholder="Tags, separated by commas"
            value={tagsText}
            onInput={({ currentTarget }) => {
              setTagsText(currentTarget.value);
              change({ tags: parseTags(currentTarget.value) });
            }}
          />
          <p role="alert">{feedbackProblem(feedback)}</p>
        </div>
      ) : (
        note && <p class="note ellipsis muted">{note}</p>
      )}
    </>
  );
}
