import { type Assignment, assignmentsIn, type Syntax } from './assignments.ts';
import type { Cues } from './cues.ts';
import type { Stretch } from './find-key-blocks.ts';
import { couldBePassword, isMixed, isRandom, isStandIn } from './values.ts';

const SETTINGS_FILE =
  /\.(?:ya?ml|ini|cfg|conf|cnf|config|properties|env|sh|bash|zsh|fish|bat|cmd|mk|service)$|(?:^|[/\\])(?:\.\w+rc|\.env[\w.-]*|Dockerfile[\w.-]*|Makefile|credentials|config)$/i;
const CODE_FILE =
  /\.(?:[cm]?[jt]sx?|pyi?|go|rs|java|kts?|scala|groovy|cs|fs|vb|[ch](?:pp|xx)?|cc|mm?|rb|php|swift|dart|lua|p[lm]|exs?|r|zig|vue|svelte|tf|hcl|ps1|proto)$/i;

/** What lies between two strings, when the quote that was taken to open a value closed the name's own string. */
const BETWEEN_STRINGS = /^[\s,;:)\]}]|^[+.].*[+.\s]$/;
const IN_STRING_OR_COMMENT = /["'`#]|\/\/|^\s*\*/;
const READS_OR_DEFINES = /(?:env|define|\.get|fetch|config|default)\( ?\\?["']$/i;
const MEMBER = /^[$@]?[a-z_]\w*(?:(?:\??\.|::|->)[a-z_]\w*)+$/i;

/** The values that their names show to be secret. `path` tells how to take a value with no quotes. */
export function* findAssigned(text: string, path: string, cues: Cues): Iterable<Stretch> {
  const syntax = SETTINGS_FILE.test(path) ? 'settings' : CODE_FILE.test(path) ? 'code' : 'other';
  for (const assignment of assignmentsIn(text, syntax, cues))
    if (isSecret(assignment, syntax)) yield assignment.stretch;
}

function isSecret(assignment: Assignment, syntax: Syntax): boolean {
  const { name, secrecy, value, isSure, isQuoted } = assignment;
  if ((isQuoted && BETWEEN_STRINGS.test(value)) || isStandIn(value)) return false;
  // A constant that spells its own name: `ROTATE_SECRET = 'rotateSecret'`.
  if (name.replace(/[_-]/g, '').toLowerCase() === value.toLowerCase()) return false;
  if (!isQuoted && !isLiteral(assignment, syntax)) return false;
  if (secrecy === 'perhaps') return isSure && /^(?=.*[a-z])(?=.*[A-Z])[\w+/=-]{32,}$/.test(value) && isRandom(value);
  if (secrecy === 'key')
    return isRandom(value) || (isSure && isMixed(value) && /api.?key|secret|^pass$|_auth$/i.test(name));
  return isSure || isSetting(assignment, syntax) ? couldBePassword(value) : isMixed(value) || isRandom(value);
}

/** A setting's value with no sign before it: `define('DB_PASSWORD', '…')`, `env.JWT_SECRET || '…'`, `--password …`. */
function isSetting({ name, lead, link, value, isQuoted }: Assignment, syntax: Syntax): boolean {
  if (!isQuoted) return syntax === 'settings' && name.startsWith('--') && link === ' ' && !/#|echo /.test(lead);
  const isFallback = /\|\||\?[?:]| or /.test(link) || (link.includes(',') && READS_OR_DEFINES.test(lead));
  return isFallback && name === name.toUpperCase() && !value.includes(' ');
}

/** Whether a value with no quotes is text, and not a variable, a number in JSON or the next word of a sentence. */
function isLiteral({ name, lead, link, isSure, value }: Assignment, syntax: Syntax): boolean {
  if (/^[-+\d.e]+$/i.test(value) && (syntax !== 'settings' || /["']/.test(link))) return false;
  if (MEMBER.test(value) && !value.split('.').some(isRandom)) return false;
  if (isRandom(value) && (syntax !== 'code' || link === '=' || (isSure && IN_STRING_OR_COMMENT.test(lead))))
    return true;
  const isOption = name.startsWith('-') || name === name.toUpperCase();
  if (!isSure) {
    const isNextWord = syntax !== 'code' && link.trim() === '' && !value.startsWith('-');
    return isNextWord && (isOption || (syntax === 'settings' && !lead.includes('#')));
  }
  if (syntax === 'code') return link === '=' && (isOption || /["'`;?&]$/.test(lead)) && isMixed(value);
  return syntax === 'settings' || isMixed(value) || (link === '=' && isOption);
}
