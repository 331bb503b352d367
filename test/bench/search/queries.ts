/** What the timings ask of the 30 MB of source. One in five is a bare symbol, as in the labelled questions. */
export const QUERIES = `
  how are HTTP redirects followed by the client
  TLS handshake certificate verification
  where is the garbage collector triggered
  parsing command-line arguments and flags
  ServeMux
  how does the event loop schedule callbacks
  JSON encoding of struct fields with tags
  reading a zip archive's central directory
  how is a context cancelled when its deadline passes
  ThreadPoolExecutor
  discriminated union schema validation
  connection pool for database drivers
  how are goroutines preempted
  formatting dates and time zones
  NewReader
  regular expression compilation to a program
  what happens when a subprocess times out
  escaping HTML in templates
  how does the logging module rotate files
  ZodError
  multipart form upload size limit
  big integer multiplication with Karatsuba
  how are DNS names resolved
  cookie jar domain matching rules
  ParseFloat
  how does the map grow its buckets
  temporary file creation and cleanup
  gzip compression levels
  how are type errors reported for generic functions
  SequenceMatcher
  mutex starvation mode
  how is a mock patched and restored
  decoding PNG images with transparency
  URL query string parsing and encoding
  safeParse
  how are signals delivered to a channel
  HTTP/2 flow control window updates
  random number generator seeding
  how does the scanner split input into tokens
  WaitGroup`
  .trim()
  .split(/\n\s*/);
