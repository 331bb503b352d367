import protobuf from 'protobufjs';
import type { Loose } from './fields.ts';

/**
 * The fields of OTLP that the receiver needs, by their numbers on the wire and their names in OTLP JSON, so that one
 * reader serves both encodings. Enums are plain numbers here.
 */
const { root } = protobuf.parse(`
  edition = "2023";
  // A value that an SDK cut inside a character must not cost the whole request.
  option features.utf8_validation = NONE;

  message Request { repeated ResourceSpans resourceSpans = 1; }
  message Response { PartialSuccess partialSuccess = 1; }
  message PartialSuccess { int64 rejectedSpans = 1; string errorMessage = 2; }
  message RejectedRequest { string message = 2; }

  message ResourceSpans { Resource resource = 1; repeated ScopeSpans scopeSpans = 2; string schemaUrl = 3; }
  message Resource { repeated KeyValue attributes = 1; }
  message ScopeSpans { Scope scope = 1; repeated Span spans = 2; string schemaUrl = 3; }
  message Scope { string name = 1; string version = 2; repeated KeyValue attributes = 3; }

  message Span {
    bytes traceId = 1; bytes spanId = 2; string traceState = 3; bytes parentSpanId = 4;
    string name = 5; uint32 kind = 6; fixed64 startTimeUnixNano = 7; fixed64 endTimeUnixNano = 8;
    repeated KeyValue attributes = 9; uint32 droppedAttributesCount = 10;
    repeated Event events = 11; uint32 droppedEventsCount = 12;
    repeated Link links = 13; uint32 droppedLinksCount = 14;
    Status status = 15; fixed32 flags = 16;
  }
  message Event {
    fixed64 timeUnixNano = 1; string name = 2; repeated KeyValue attributes = 3; uint32 droppedAttributesCount = 4;
  }
  message Link {
    bytes traceId = 1; bytes spanId = 2; string traceState = 3;
    repeated KeyValue attributes = 4; uint32 droppedAttributesCount = 5; fixed32 flags = 6;
  }
  message Status { string message = 2; uint32 code = 3; }

  message KeyValue { string key = 1; AnyValue value = 2; }
  message AnyValue {
    string stringValue = 1; bool boolValue = 2; int64 intValue = 3; double doubleValue = 4;
    ArrayValue arrayValue = 5; KeyValueList kvlistValue = 6; bytes bytesValue = 7;
  }
  message ArrayValue { repeated AnyValue values = 1; }
  message KeyValueList { repeated KeyValue values = 1; }
`);

/** Throws when the bytes are not protobuf. */
export function decodeRequest(bytes: Buffer): Loose {
  return root.lookupType('Request').decode(bytes) as unknown as Loose;
}

export function encodeReply(type: 'Response' | 'RejectedRequest', reply: Loose): Uint8Array {
  const message = root.lookupType(type);
  return message.encode(message.fromObject(reply)).finish();
}
