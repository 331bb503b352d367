import { dirname, join, resolve } from 'node:path';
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

/** Returns a reader of ignore files that parses each once, yet sees a change without being told of it. */
export function createRuleReader(): (file: string) => Ignore | undefined {
  const parsed = new Map<string, { stamp: string | undefined; text: string; rules: Ignore }>();
  return (file) => {
    const stats = statsOf(file);
    if (!stats) return undefined;
    const known = parsed.get(file);
    const stamp = stampOf(stats);
    if (stamp !== undefined && known?.stamp === stamp) return known.rules;
    const text = readText(file);
    const rules = known?.text === text ? known.rules : parseRules(text);
    parsed.set(file, { stamp, text, rules });
    return rules;
  };
}

/** Where the repository whose top is `folder` keeps its private rules. A worktree or submodule points elsewhere. */
export function excludeFileOf(folder: string): string {
  let git = join(folder, '.git');
  if (statsOf(git)?.isFile()) {
    git = resolve(folder, /^gitdir: (.+)/.exec(readText(git))?.[1] ?? '.git');
    if (statsOf(join(git, 'commondir'))) git = dirname(dirname(git));
  }
  return join(git, 'info', 'exclude');
}

/** Like Git, takes an ignore file that cannot be read for an empty one. */
function readText(file: string): string {
  try {
    const bytes = readBytes(file, MAX_RULE_FILE_BYTES);
    return (bytes && decode(bytes)?.text) ?? '';
  } catch {
    return '';
  }
}
