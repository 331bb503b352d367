import { countTerms } from '../terms/count-terms.ts';
import { ROLES, type Role, stepOf, tokenOf } from './tokens.ts';

/** Several times the tokens of the longest passage. */
const MAX_ROW_BYTES = 1 << 18;
/** 64 characters of four bytes, and the mark. */
const MAX_TOKEN_BYTES = 260;
const [SPACE, COLON, ZERO] = [32, 58, 48];

/** Spells a passage's tokens as `tokenOf` does, but straight into bytes: there are millions, and strings cost more. */
export class RowWriter {
  readonly #bytes = Buffer.allocUnsafeSlow(MAX_ROW_BYTES);
  #end = 0;

  /** Adds each term of a text, marked with the role, or else with how often it occurs. Returns the number of terms. */
  addTerms(text: string, role?: Role): number {
    const { lexicon, numbers, size, counts, total } = countTerms(text);
    const bytes = this.#bytes;
    const roleMark = role ? ROLES[role].charCodeAt(0) : 0;
    let end = this.#end;
    for (let index = 0; index < size && end < MAX_ROW_BYTES - MAX_TOKEN_BYTES; index++) {
      const number = numbers[index] ?? 0;
      const count = counts[number] ?? 0;
      end = lexicon.copyTerm(number, bytes, end);
      bytes[end++] = COLON;
      bytes[end++] = roleMark || ZERO + stepOf(count);
      bytes[end++] = SPACE;
    }
    this.#end = end;
    return total;
  }

  addName(key: string, role: Role): void {
    this.#end += this.#bytes.write(`${tokenOf(key, role)} `, this.#end);
  }

  /** Returns the row, and starts the next. */
  take(): string {
    const row = this.#bytes.toString('utf8', 0, this.#end);
    this.#end = 0;
    return row;
  }
}
