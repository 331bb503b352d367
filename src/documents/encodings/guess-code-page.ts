import { decodeAs } from './code-pages.ts';
import { WRITING_SYSTEMS, type WritingSystem } from './writing-systems.ts';

// Detection libraries weigh a whole file, and so take source code with one comment in Japanese for Latin text.
// This looks only at the words beyond ASCII: it reads them in each code page and asks how much like a language they are.

/** A few sentences settle the matter, and a whole project may need the guess for every file. */
const SAMPLE_BYTES = 600;

/** What one byte adds to a reading's score, by what it turns out to be part of. */
const FREQUENT = 1;
const ORDINARY = 0.65;
const RARE = 0.55;
/** Any other ideograph. Names have them, and so has any text that is misread as Chinese. */
const OBSCURE = 0.35;
const PUNCTUATION = 0.7;
const MISPLACED = -1;
const INVALID = -3;

const SIGNS = /[\u00a0‘’‚“”„«»–—…•·€£¥©®™°±§×¿¡№µ²³½ºª]/;
const WIDE_SIGNS = /[\u3000-\u301f！-～‘’“”…→※]/;
const HAN = /\p{Script=Han}/u;
const LETTER = /\p{L}/u;
const ASCII_LETTER = /[a-z]/i;

/** The likeliest code page of bytes that are not Unicode. */
export function guessCodePage(bytes: Buffer): string {
  const sample = sampleOf(bytes);
  const readings = new Map<string, string>();
  let best = { encoding: '', score: Number.NEGATIVE_INFINITY };
  for (const system of WRITING_SYSTEMS) {
    for (const encoding of system.encodings) {
      const text = readings.get(encoding) ?? decodeAs(sample, encoding);
      readings.set(encoding, text);
      let score = 0;
      for (let index = 0; index < text.length; index++) {
        if (text.charCodeAt(index) > 0x7f) score += scoreAt(text, index, system);
      }
      score *= score > 0 ? (system.weight ?? 1) : 1;
      if (score > best.score) best = { encoding, score };
    }
  }
  return best.encoding;
}

/** Each run of bytes beyond ASCII with two bytes on either side, which keeps two-byte characters whole. */
function sampleOf(bytes: Buffer): Buffer {
  let sample = '';
  for (const [run] of bytes.toString('latin1').matchAll(/[\0-\x7f]{0,2}(?:[\x80-\xff][\0-\x7f]{0,2}){1,2000}/g)) {
    sample += `${run} `;
    if (sample.length > SAMPLE_BYTES) break;
  }
  return Buffer.from(sample, 'latin1');
}

function scoreAt(text: string, index: number, system: WritingSystem): number {
  const { kind, frequent, others } = system;
  const character = String.fromCodePoint(text.codePointAt(index) ?? 0);
  const [before, after] = [text.charAt(index - 1), text.charAt(index + character.length)];
  // The second half of a character that was scored with its first.
  if (!character.isWellFormed()) return 2 * OBSCURE;
  if (/[\x80-\x9f\ue000-\uf8ff\ufffd]/u.test(character)) return INVALID;
  const isAlone = before < '\x80' && after < '\x80';
  const besideAscii = ASCII_LETTER.test(before + after);
  const lower = character.toLowerCase();
  const familiarity = frequent.test(lower) ? FREQUENT : others.test(lower) ? ORDINARY : undefined;

  if (kind === 'double') {
    if (WIDE_SIGNS.test(character)) return 2 * PUNCTUATION;
    if (familiarity === undefined) {
      if (!HAN.test(character) || (isAlone && besideAscii)) return MISPLACED;
      return isAlone || besideAscii ? 0 : 2 * (system.rare?.test(character) ? RARE : OBSCURE);
    }
    // An accented letter and its ASCII neighbour often make a valid character, which then stands alone in a word.
    return isAlone ? (besideAscii ? 0 : familiarity) : 2 * familiarity;
  }
  if (familiarity === undefined) {
    if (!SIGNS.test(character)) return LETTER.test(character) && kind === 'latin' ? 0 : MISPLACED;
    return LETTER.test(before) && LETTER.test(after) && !/[’–—\u00a0]/.test(character) ? MISPLACED : PUNCTUATION;
  }
  if (system.misspelt?.test(before + character)) return MISPLACED;
  const isCapital = lower !== character;
  if (isCapital && /\p{Ll}/u.test(before)) return MISPLACED;
  if (kind === 'alphabet') return besideAscii ? MISPLACED : isCapital || isAlone ? familiarity * ORDINARY : familiarity;
  // Accented letters seldom come in a row without a plain letter beside them.
  return besideAscii || isAlone ? familiarity : 0;
}
