import { formatOf } from '../../../documents/readers/format.ts';

/** Those that `formatOf` does not name, as it takes any other file for code. */
const CODE_EXTENSIONS = new Set(
  `py pyi go rs rb php kt kts swift scala sql lua pl r jl ex exs erl hs ml clj fs vb zig nim tf proto graphql gradle
  cmake mk ps1 bat scss less conf properties env lock pdf`.split(/\s+/),
);
/** Those that are no file's extension. `md`, `sh`, `py` and `rs` are countries too, but seldom in an answer. */
const DOMAINS =
  /\.(?:com|org|net|edu|gov|io|dev|app|ai|co|cloud|info|tech|local|localhost|internal|lan|svc|test|example|invalid|uk|de|fr|nl|eu|us|ca|au|jp|cn|ru|ch)$/i;
const PORTS = new Set([22, 80, 443, 3000, 3306, 4317, 4318, 5432, 5672, 6379, 8000, 8080, 8443, 9092, 9200, 27017]);
const BARE_NAME = /^(?:\p{Lu}\p{L}*file|README|LICENSE)$/u;
const EXTENSION = /\.(\d*\p{L}[\p{L}\d]{0,15})$/u;
/** Products, whose versions are written as lines are. */
const PRODUCT = /^(?:node|next|nuxt|vue|react|express|three|d3)\.js$/i;

/** Ends the path of a file's version in a commit. */
export const REVISION = /@[\da-f]{7,64}$/;

/** How surely a path that the workspace does not know names a file. */
export type Likeness = 'surely' | 'perhaps' | 'not';

/** Tells `notes.md:3` and `Makefile:3` from `12:30`, `step: 2`, `example.com:443` and `ghcr.io/acme/api:2`. */
export function likenessOf(path: string, line: number | undefined): Likeness {
  if (path.includes('://') || PRODUCT.test(path)) return 'not';
  const [head = '', ...folders] = path.replace(REVISION, '').split(/[/\\]/);
  const name = folders.at(-1) ?? head;
  const extension = EXTENSION.exec(name)?.[1]?.toLowerCase();
  const isKnown = extension !== undefined && (CODE_EXTENSIONS.has(extension) || formatOf(name) !== 'code');
  if (DOMAINS.test(head) && !head.startsWith('.')) return 'not';
  if (isKnown || BARE_NAME.test(name)) return 'surely';
  if (folders.length > 0) return extension ? 'surely' : /\p{L}/u.test(head + name) && name ? 'perhaps' : 'not';
  return extension && !PORTS.has(line ?? 0) && !name.includes('@') ? 'perhaps' : 'not';
}

/** The ways in which a written path may be meant, the most literal first. */
export function spellingsOf(written: string): string[] {
  const path = written
    .normalize()
    .replace(/\\(?=[_*[\]()])/g, '')
    .replaceAll('\\', '/')
    .replace(/^\.?\//, '');
  return [written.normalize(), percentDecoded(path), path];
}

/** As a link's target and a pointer in a fragment are by the standard, though seldom by models. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
