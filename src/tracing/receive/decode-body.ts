import { jsonDocuments } from '../import/json-documents.ts';
import { isObject } from '../otlp/fields.ts';
import { decodeRequest } from '../otlp/protobuf.ts';
import { Refusal } from './request.ts';

/** `JSON.parse` is several times faster, so it is used where it neither holds the thread for long nor rounds a time. */
const MAX_NATIVE_JSON_CHARACTERS = 4_000_000;
const BARE_LONG_INTEGER = /(UnixNano|intValue)"\s*:\s*-?\d{16}/;

/** Returns the request's `resourceSpans`. */
export async function decodeBody(body: Buffer, binary: boolean): Promise<unknown> {
  try {
    const request = binary ? decodeRequest(body) : await parseJson(body.toString());
    if (isObject(request) && Array.isArray(request.resourceSpans ?? [])) return request.resourceSpans;
  } catch {
    // The parser's own message may quote the body, and a refusal is logged.
  }
  throw new Refusal(400, `The body is not an OTLP request in ${binary ? 'protobuf' : 'JSON'}.`);
}

async function parseJson(text: string): Promise<unknown> {
  if (text.length <= MAX_NATIVE_JSON_CHARACTERS && !BARE_LONG_INTEGER.test(text)) return JSON.parse(text);
  const documents = jsonDocuments(text);
  const [first, second] = [await documents.next(), await documents.next()];
  return second.done ? first.value?.value : undefined;
}
