import { basename } from 'node:path';
import { decode } from '../../documents/encodings/decode.ts';
import { needsReader } from '../../documents/readers/reader.ts';
import { rootOf } from '../paths.ts';
import { secretByContent, secretByName } from '../secrets/secret-files.ts';
import type { Admitted } from './admission.ts';
import { BINARY_CONTENT, binaryByName, type Objection } from './file-kinds.ts';
import type { Gate, RootSettings } from './gate.ts';
import { contentOf } from './reader.ts';
import { nameOf } from './walk.ts';

/** The gate for history. A name is judged by today's rules, whether or not a file still has it. */
export function createVersionGate(
  roots: readonly RootSettings[],
  admit: (file: string) => Admitted | Objection,
): Pick<Gate, 'whyPrivate' | 'readVersion'> {
  function whyPrivate(file: string): Objection | undefined {
    const admitted = admit(file);
    // What has the name today may be a folder, as `.env` often is, and a folder's name is no secret.
    return (
      secretByName(basename(file)) ?? ('refused' in admitted && admitted.refused !== 'missing' ? admitted : undefined)
    );
  }

  return {
    whyPrivate,
    readVersion(file, bytes) {
      const name = nameOf(roots, file);
      const objection = whyPrivate(file) ?? binaryByName(basename(file));
      if (objection) return { ...name, ...objection };
      if (needsReader(file))
        return { ...name, refused: 'binary', reason: 'A document, which is read only as it is now' };
      const decoded = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), rootOf(roots, file)?.encoding);
      if (!decoded) return { ...name, ...BINARY_CONTENT };
      const content = secretByContent(decoded.text) ?? { ...contentOf(file, decoded), modifiedAt: 0, unsaved: false };
      return { ...name, ...content };
    },
  };
}
