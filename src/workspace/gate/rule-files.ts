import ignore, { type Ignore } from 'ignore';
import { decode } from '../../documents/encodings/decode.ts';
import { readBytes, stampOf, statsOf } from '../disk.ts';

/** As Git sets itself up on each system. */
export const IGNORES_CASE = process.platform !== 'linux';

/** The longest ignore files in common use are a hundredth of this. */
const MAX_RULE_FILE_BYTES = 4 * 1024 * 1024;

/** Each rule is marked with its line number. */
export function parseRules(text: string): Ignore {
  const rules = ignore({ ignoreCase: IGNORES_CASE, allowRelativePaths: true });
  return rules.add(text.split('\n').map((pattern, index) => ({ pattern, mark: String(index + 1) })));
}

/** Returns a reader of small files that parses each once, yet sees a change without being told of it. */
export function createParsedReader<T>(
  parse: (text: string, file: string) => T,
): (file: string) => { readonly text: string; readonly parsed: T } | undefined {
  const files = new Map<string, { stamp: string | undefined; text: string; parsed: T }>();
  return (file) => {
    const stats = statsOf(file);
    if (!stats) return undefined;
    const known = files.get(file);
    const stamp = stampOf(stats);
    if (stamp !== undefined && known?.stamp === stamp) return known;
    const text = readText(file);
    files.set(file, { stamp, text, parsed: known?.text === text ? known.parsed : parse(text, file) });
    return files.get(file);
  };
}

/** Like Git, takes a file that cannot be read for an empty one. */
export function readText(file: string): string {
  try {
    const bytes = readBytes(file, MAX_RULE_FILE_BYTES);
    return (bytes && decode(bytes)?.text) ?? '';
  } catch {
    return '';
  }
}
