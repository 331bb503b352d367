import { sha256 } from '../../../src/base/hash.ts';
import { buildPrompt } from '../../../src/prompt/build-prompt.ts';
import { countTokens } from '../../../src/prompt/tokenizer.ts';
import { rankPassages } from '../../../src/retrieval/excerpt.ts';

export function documentOf(path, text, more = {}) {
  return {
    file: `/project/${path}`,
    path,
    text,
    hash: sha256(text),
    modifiedAt: 0,
    unsaved: false,
    notes: [],
    ...more,
  };
}

export function pinOf(document, pin = {}) {
  return { document, pins: [{ file: document.file, ...pin }] };
}

export function hitsOf(document, score = (index) => 100 - index) {
  return rankPassages(document, '').map((passage, index) => ({
    ...passage,
    score: score(index),
    scoreParts: {},
    hash: document.hash,
    notes: [],
  }));
}

export function contextOf(id, more = {}) {
  return { id, name: id, tokenCap: 12_000, hasOwnCap: true, outline: '', hits: [], ...more };
}

function inputOf(more = {}) {
  return {
    cap: 32_000,
    passageTokens: 4000,
    instructions: { full: 'Answer from the sources.', brief: 'Answer.' },
    tools: [],
    pins: [],
    contexts: [],
    attachments: [],
    selected: [],
    named: [],
    editorNote: '',
    omitted: [],
    history: [],
    question: 'What is it?',
    query: 'What is it?',
    rounds: [],
    ...more,
  };
}

export function build(more = {}) {
  return buildPrompt(inputOf(more), { count: countTokens, rank: rankPassages });
}

export function textOf(prompt) {
  return prompt.messages.map(({ text }) => text).join('\n');
}
