import { basename, dirname, join, resolve, sep } from 'node:path';
import { type Document, type FileName, isRefusal, type Refusal } from '../../documents/document.ts';
import type { Decoded } from '../../documents/encodings/decode.ts';
import { isSavedPage, needsReader } from '../../documents/readers/reader.ts';
import { stampOf } from '../disk.ts';
import { pathOf, rootOf } from '../paths.ts';
import { maskSecrets } from '../secrets/mask.ts';
import { secretByName } from '../secrets/secret-files.ts';
import { type Admitted, createAdmission } from './admission.ts';
import { createExtractions } from './extractions.ts';
import { binaryByName, generatedByContent, type Objection } from './file-kinds.ts';
import type { FileEntry, Gate, GateSettings } from './gate.ts';
import { createIgnoreRules, GIT_IGNORE_FILE, OWN_IGNORE_FILE } from './ignore-rules.ts';
import { type Content, cleaned, contentOfUnsaved, createContentCache, readDecoded } from './reader.ts';
import { streamOf } from './stream.ts';
import { createVersionGate } from './versions.ts';
import { createWalker, nameOf, notAFile } from './walk.ts';

interface Unsaved {
  readonly text: string;
  readonly modifiedAt: number;
  /** Worked out by the first read, as most edits are overtaken before any. */
  content?: Content | Objection;
}

const GIT_EXCLUDE_FILE = ['', '.git', 'info', 'exclude'].join(sep);

/** With a folder, the text that readers extract outlasts the gate. */
export function openGate({ roots }: GateSettings, cacheFolder?: string): Gate {
  const rules = createIgnoreRules(roots);
  const admit = createAdmission(roots, rules, { admitsDependencies: true });
  const cache = createContentCache();
  const walker = createWalker(roots, rules, createAdmission(roots, rules));
  const extractions = createExtractions(cacheFolder && join(cacheFolder, 'extracted'));
  const unsaved = new Map<string, Unsaved>();

  async function read(file: string): Promise<Omit<Document, keyof FileName> | Objection> {
    const admitted = admit(file);
    if ('refused' in admitted) return admitted;
    const { target, stats, ruled } = admitted;
    if (!stats.isFile()) return notAFile(stats);
    const saved =
      binaryByName(basename(target)) ??
      (needsReader(target) ? await extractions.read(target) : cache.read(target, stats, ruled.root.encoding));
    // The saved text is judged even when there are edits: a key is still a key with its first line deleted.
    if ('refused' in saved) return saved;
    const edits = saved.isExtracted ? undefined : (unsaved.get(file) ?? unsaved.get(target));
    if (!edits) {
      const content = isSavedPage(target, saved.text) ? await extractions.read(target, saved.text) : saved;
      return 'refused' in content ? content : { ...content, modifiedAt: stats.mtimeMs, unsaved: false };
    }
    edits.content ??= contentOfUnsaved(target, edits.text);
    return 'refused' in edits.content
      ? edits.content
      : { ...edits.content, modifiedAt: edits.modifiedAt, unsaved: true };
  }

  function readSearchable({ file, path }: FileEntry): Decoded | Refusal {
    const decoded = readDecoded(file, rootOf(roots, file)?.encoding);
    if ('refused' in decoded) return { file, path, ...decoded };
    const generated = generatedByContent(path, decoded.text);
    return generated ? { file, path, ...generated } : decoded;
  }

  async function extractedText({ file, path }: FileEntry, html?: string): Promise<string | Refusal> {
    const content = await extractions.read(file, html);
    return 'refused' in content ? { file, path, ...content } : content.text;
  }

  /** A regular file that may be read, and whose text is that on disk. */
  function savedFile(file: string): Admitted | undefined {
    const admitted = admit(file);
    if ('refused' in admitted || !admitted.stats.isFile()) return undefined;
    return unsaved.has(file) || unsaved.has(admitted.target) ? undefined : admitted;
  }

  const gate: Gate = {
    ...walker,
    ...createVersionGate(roots, admit),
    readForIndex(entry) {
      if (needsReader(entry.file)) return extractedText(entry);
      const decoded = readSearchable(entry);
      if (isRefusal(decoded)) return decoded;
      const { text } = cleaned(entry.file, decoded);
      return isSavedPage(entry.file, text) ? extractedText(entry, text) : text;
    },
    whySkipped(file) {
      const entry = walker.inspect(file);
      if (isRefusal(entry)) return entry;
      const objection = extractions.objectionTo(file);
      if (objection || needsReader(file)) return objection && { ...nameOf(roots, file), ...objection };
      const verdict = readSearchable(entry);
      return isRefusal(verdict) ? verdict : undefined;
    },
    read: async (given) => {
      const file = resolve(given);
      return { ...nameOf(roots, file), ...(await read(file)) };
    },
    async stream(given, { asLines = false } = {}) {
      const file = resolve(given);
      const saved = savedFile(file);
      const bytes = saved?.stats.size ?? 0;
      const streamed = saved && streamOf(saved.target, bytes, saved.ruled.root.encoding, asLines);
      if (streamed) return { ...nameOf(roots, file), bytes, ...streamed };
      const document = await gate.read(file);
      if (isRefusal(document)) return document;
      const { path, text, hash, notes, isExport } = document;
      const all = document.unsaved ? [...notes, 'with unsaved edits'] : notes;
      return { file, path, bytes, hash, isExport, pieces: () => [text], notes: () => all };
    },
    stampOf(file) {
      const saved = savedFile(resolve(file));
      const stamp = saved && stampOf(saved.stats);
      return stamp && [stamp, pathOf(roots, file), saved?.ruled.root.encoding].join(':');
    },
    mask: async (text, file) => maskSecrets(text, file).text,
    setUnsaved(file, text) {
      if (text === undefined || secretByName(basename(file))) unsaved.delete(file);
      else if (unsaved.get(file)?.text !== text) unsaved.set(file, { text, modifiedAt: Date.now() });
    },
    clearExtracted: extractions.clear,
    invalidate(file) {
      cache.forget(file);
      extractions.forget(file);
      if (file.endsWith(GIT_EXCLUDE_FILE)) return file.slice(0, -GIT_EXCLUDE_FILE.length);
      return [OWN_IGNORE_FILE, GIT_IGNORE_FILE].includes(basename(file)) ? dirname(file) : undefined;
    },
  };
  return gate;
}
