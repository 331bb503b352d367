import { posix } from 'node:path';
import { unzipSync } from 'fflate';
import sax from 'sax';
import { UnreadableError } from '../reader.ts';
import { checkUnpacked } from './limits.ts';

/** The XML files in a Word, PowerPoint or Excel file, by their path. */
export type OfficeFile = Readonly<Record<string, Uint8Array>>;

/** Names have no prefix, as writers choose their own. The one exception is `r:id`, which stands beside a plain `id`. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: XmlElement[];
  text: string;
}

export interface Relation {
  readonly id: string;
  /** The last word of its type, such as `worksheet`. */
  readonly type: string;
  readonly path: string;
}

/** The container of Office 97, in which later versions also wrap a file that they encrypt. */
const COMPOUND_FILE = 'd0cf11e0';

export function unpack(bytes: Uint8Array): OfficeFile {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer.toString('hex', 0, 4) === COMPOUND_FILE) {
    const isEncrypted = buffer.includes('EncryptedPackage', 0, 'utf16le');
    throw new UnreadableError(isEncrypted ? 'It is protected by a password' : 'It is in the format of Office 97');
  }
  let total = 0;
  // No file is given more room than it declares, so a false size gains nothing.
  return unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (!/\.(?:xml|rels)$/i.test(name)) return false;
      total += originalSize;
      checkUnpacked(total);
      return true;
    },
  });
}

/** An element that `take` returns true for is not kept, so that a large sheet is never held as a tree. */
export function parseXml(file: OfficeFile, path: string, take?: (element: XmlElement) => boolean): XmlElement {
  const bytes = file[path];
  if (!bytes) throw new Error(`${path} is missing`);
  const root: XmlElement = { name: '', attributes: {}, children: [], text: '' };
  const open = [root];
  const top = (): XmlElement => open.at(-1) ?? root;
  const addText = (text: string): void => {
    top().text += text;
  };
  const parser = sax.parser(true);
  parser.onerror = (error) => {
    throw error;
  };
  parser.onopentag = (tag) => {
    const { name, attributes } = tag as sax.Tag;
    open.push({ name: name.slice(name.indexOf(':') + 1), attributes, children: [], text: '' });
  };
  parser.ontext = addText;
  parser.oncdata = addText;
  parser.onclosetag = () => {
    const element = open.pop() ?? root;
    if (!take?.(element)) top().children.push(element);
  };
  parser.write(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes)).close();
  return root;
}

/** The outermost elements with one of these names, in order. A fallback repeats the choice before it. */
export function findAll(element: XmlElement | undefined, ...names: string[]): XmlElement[] {
  return (element?.children ?? []).flatMap((child) => {
    if (names.includes(child.name)) return [child];
    return child.name === 'Fallback' ? [] : findAll(child, ...names);
  });
}

/** The files that one refers to. The path "" is the whole. */
export function relationsOf(file: OfficeFile, path: string): Relation[] {
  const folder = posix.dirname(path);
  const list = posix.join(folder, '_rels', `${posix.basename(path)}.rels`);
  if (!file[list]) return [];
  return findAll(parseXml(file, list), 'Relationship').map(({ attributes: { Id = '', Type = '', Target = '' } }) => ({
    id: Id,
    type: posix.basename(Type),
    path: posix.resolve('/', folder, Target).slice(1),
  }));
}

export function relationOf({ attributes }: XmlElement, relations: readonly Relation[]): Relation | undefined {
  const [, wanted] = Object.entries(attributes).find(([name]) => name.endsWith(':id')) ?? [];
  return relations.find(({ id }) => id === wanted);
}

/** The workbook or the presentation, and what it refers to. */
export function mainOf(file: OfficeFile, name: string): { main: XmlElement; relations: Relation[] } {
  const path = relationsOf(file, '').find(({ type }) => type === 'officeDocument')?.path;
  const [main] = path ? findAll(parseXml(file, path), name) : [];
  if (!path || !main) throw new Error(`it holds no ${name}`);
  return { main, relations: relationsOf(file, path) };
}
