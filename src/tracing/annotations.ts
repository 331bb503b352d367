import { sha256 } from '../base/hash.ts';
import { MAX_NOTE_LENGTH, MAX_TAG_LENGTH, MAX_TAGS } from './inspect/feedback.ts';
import type { Profile } from './span.ts';
import { isList, type SpanRecord, type Value, withAttributes } from './span-record.ts';
import type { Feedback } from './traces.ts';

/** What is stored beside a trace's spans. In OTLP it travels as attributes of the root span. */
export interface Annotations {
  /** The conversation's title. */
  readonly title?: string;
  readonly profile?: Profile;
  readonly feedback?: Feedback;
}

const KEYS = {
  title: 'groundwork.content.title',
  profile: 'groundwork.content.profile',
  note: 'groundwork.content.note',
  thumb: 'groundwork.feedback.thumb',
  rating: 'groundwork.feedback.rating',
  tags: 'groundwork.feedback.tags',
} as const;

const ALL_KEYS: readonly string[] = Object.values(KEYS);

export function annotate(root: SpanRecord, { title, profile, feedback }: Annotations): SpanRecord {
  const added = Object.entries({
    [KEYS.title]: title,
    [KEYS.profile]: profile?.text,
    [KEYS.note]: feedback?.note,
    [KEYS.thumb]: feedback?.thumb,
    [KEYS.rating]: feedback?.rating,
    [KEYS.tags]: feedback?.tags.length ? feedback.tags : undefined,
  }).flatMap(([key, value]): [string, Value][] => (value === undefined ? [] : [[key, value]]));
  return withAttributes(root, { ...root.body.attributes, ...Object.fromEntries(added) });
}

/**
 * The reverse of `annotate`; `undefined` for a span that carries none. Values of the wrong type are dropped, and
 * feedback is cut to its limits, beyond which it could no longer be edited.
 */
export function splitAnnotations(span: SpanRecord): { span: SpanRecord; annotations: Annotations } | undefined {
  const { attributes } = span.body;
  if (!ALL_KEYS.some((key) => key in attributes)) return undefined;
  const [profile, tags] = [textOf(attributes[KEYS.profile]), attributes[KEYS.tags]];
  return {
    span: withAttributes(
      span,
      Object.fromEntries(Object.entries(attributes).filter(([key]) => !ALL_KEYS.includes(key))),
    ),
    annotations: {
      title: textOf(attributes[KEYS.title]),
      // Hashed here, so that a file cannot put its own text under another profile's version.
      profile: profile === undefined ? undefined : { version: sha256(profile), text: profile },
      feedback: {
        thumb: (['up', 'down'] as const).find((thumb) => thumb === attributes[KEYS.thumb]),
        rating: [1, 2, 3, 4, 5].find((rating) => rating === attributes[KEYS.rating]),
        note: textOf(attributes[KEYS.note])?.slice(0, MAX_NOTE_LENGTH),
        tags: (isList(tags) ? tags : [])
          .flatMap((tag) => textOf(tag)?.slice(0, MAX_TAG_LENGTH) || [])
          .slice(0, MAX_TAGS),
      },
    },
  };
}

const textOf = (value: Value | undefined): string | undefined => (typeof value === 'string' ? value : undefined);
