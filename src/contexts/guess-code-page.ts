import { detect } from 'chardet';
import { codePageOf } from './code-pages.ts';

export function guessCodePage(bytes: Buffer): string {
  return codePageOf(detect(bytes.subarray(0, 64_000)) ?? undefined) ?? 'windows-1252';
}
