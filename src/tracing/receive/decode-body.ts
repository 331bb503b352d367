import { readAnyFormat } from '../import/formats.ts';
import { jsonDocuments } from '../import/json-documents.ts';
import { isObject, type SpanOrProblem } from '../otlp/fields.ts';
import { decodeRequest } from '../otlp/protobuf.ts';
import { RejectedRequest } from './request.ts';

/** `JSON.parse` is several times faster, so it is used where it neither holds the thread for long nor rounds a time. */
const MAX_NATIVE_JSON_CHARACTERS = 4_000_000;
const BARE_LONG_INTEGER = /(UnixNano|intValue)"\s*:\s*-?\d{16}/;

/** JSON is read as leniently as a file, so that spans under other field names are never dropped with a plain 200. */
export async function decodeBody(body: Buffer, binary: boolean): Promise<Iterable<SpanOrProblem>> {
  try {
    const request = binary ? decodeRequest(body) : await parseJson(body.toString());
    if (isObject(request) && Array.isArray(request.resourceSpans ?? [])) {
      return Object.keys(request).length === 0 ? [] : readAnyFormat(request);
    }
  } catch {
    // The parser's own message may quote the body, and a refusal is logged.
  }
  throw new RejectedRequest(400, `The body is not an OTLP request in ${binary ? 'protobuf' : 'JSON'}.`);
}

async function parseJson(text: string): Promise<unknown> {
  if (text.length <= MAX_NATIVE_JSON_CHARACTERS && !BARE_LONG_INTEGER.test(text)) {
    const request = JSON.parse(text);
    // Other shapes name their times otherwise, and need the limit on nesting.
    if (request?.resourceSpans) return request;
  }
  const documents = jsonDocuments(text);
  const [first, second] = [await documents.next(), await documents.next()];
  return second.done ? first.value?.value : undefined;
}
