/**
 * Questions in whole sentences on four packages that no rule for them was found on. Each is about a function of 9 to 25
 * lines that was drawn at random. They are model-labelled, and were written before any was searched for. Do not tune on them.
 */
import { join } from 'node:path';
import { debianPackage, npmPackage } from '../corpora.ts';
import { codeFilesOf } from './questions.ts';
import type { SentenceSet } from './sentences.ts';

const SETS: [name: string, folder: () => string, questions: string][] = [
  [
    'axios (JavaScript)',
    () => npmPackage('axios@1.15.0'),
    `When a request body is already a string of valid JSON, what keeps it from being serialized a second time? | lib/defaults/index.js:21-34
    How does the library decide that an address is absolute, and do protocol-relative ones count? | lib/helpers/isAbsoluteURL.js:10-19
    Which utility walks up the prototype chain and copies inherited properties into one flat object? | lib/utils.js:513-537
    After a custom DNS lookup returns an address with no family, how does the Node adapter guess whether it is IPv4 or IPv6? | lib/adapters/http.js:271-279
    How is a view on an array buffer recognised on old runtimes that lack the built-in check? | lib/utils.js:75-83
    In what order are the user's transform functions applied to the data, and what do they get besides the headers? | lib/core/transformData.js:15-28
    Why can the default export be called like a function and still have all the methods of an instance? | lib/axios.js:28-44
    What happens if I set a header that already exists with the value false, and do not ask to overwrite it? | lib/core/AxiosHeaders.js:117-135
    Which fields end up in the output when an error from a failed request is converted to JSON for logging? | lib/core/AxiosError.js:55-73
    Are square brackets and trailing dots stripped from a host before it is compared with the proxy exclusion list? | lib/helpers/shouldBypassProxy.js:43-53
    Why does the function that checks for plain objects reject values that are iterable or have a string tag? | lib/utils.js:135-148
    Where is the helper that runs a callback for every key and value pair that an iterator yields? | lib/utils.js:601-612`,
  ],
  [
    'gin (Go)',
    () => join(debianPackage('golang-github-gin-gonic-gin-dev'), 'usr/share/gocode/src/github.com/gin-gonic/gin'),
    `How is the tree walked recursively to list every registered route with its path and the name of its handler? | gin.go:352-367
    In debug mode, how are HTML templates reloaded, and what happens when neither files nor a pattern were given? | render/html.go:66-77
    What value does a floating point field of a struct get when the submitted form has an empty string for it? | binding/form_mapping.go:281-290
    Where are characters outside ASCII turned into escape sequences before a JSON response is written? | render/json.go:157-175
    Is the value escaped when a handler sets a cookie, and which path is used if I leave it empty? | context.go:871-885
    What does the authentication middleware send back to the browser when the user's credentials do not match any account? | auth.go:45-65
    How do I get a single uploaded file from a multipart request, and which memory limit applies while it is parsed? | context.go:570-582
    Why does the function that parses an IP address prefer the four byte representation to the longer one? | gin.go:477-487
    When a key is not stored on the context, does the lookup of its value fall back to the request's own context? | context.go:1186-1202
    Is it safe to store a value for the current request from several goroutines, and when is the map of keys created? | context.go:248-256
    Where does the warning about trusting all proxies come from when I start a plain HTTP server? | gin.go:372-384
    Which method clears the params, errors and caches of a context so that it can be reused for the next request? | context.go:93-108`,
  ],
  [
    'hyper (Rust)',
    () =>
      codeFilesOf(
        'librust-hyper-dev',
        () => debianPackage('librust-hyper-dev'),
        'usr/share/cargo/registry/hyper-*/src',
        'rs',
      ),
    `How can I take the underlying IO object and unread bytes back from a client connection, and why does it panic for HTTP/2? | client/conn.rs:438-456
    How do the connector's tests find local IPv4 and IPv6 addresses on the machine's interfaces that can be bound? | client/connect/http.rs:743-766
    Which error does the future that waits for an upgrade resolve to when the sending side was dropped? | upgrade.rs:213-222
    How does the HTTP/1 server dispatcher avoid accepting another request while one is still in flight in the service? | proto/h1/dispatch.rs:522-531
    What does the debug output of a connect error look like when it has an underlying cause? | client/connect/http.rs:445-454
    When a failure to connect is displayed to the user, is its cause appended to the message? | client/connect/http.rs:458-466
    Where are the channels for data and trailers created for a streaming body, and how is the sender made to wait until it is polled? | body/body.rs:142-165
    Which method converts a body into the kind that the C API uses and returns a mutable reference to it? | body/body.rs:281-293
    How does the list of buffers avoid copying when the requested bytes all lie in the front buffer? | common/buf.rs:75-92
    How does a watched future notice that draining was triggered, and does it keep running after the callback? | common/drain.rs:83-102
    What state does a new connection pool start with, and what is allocated when pooling is disabled in the config? | client/pool.rs:105-123
    How are the original casing and order of headers kept when a response is wrapped for callers in C? | ffi/http_types.rs:347-364`,
  ],
  [
    'monolog (PHP)',
    () => join(debianPackage('php-monolog'), 'usr/share/php/Monolog'),
    `When the filtering handler is given a factory instead of a handler, at what point is it called and its result checked? | Handler/FilterHandler.php:164-174
    How is the double bracket markup in a message turned into style arguments for the browser's console? | Handler/BrowserConsoleHandler.php:213-231
    Which client libraries does the constructor of the Redis handler accept, and what does it throw for anything else? | Handler/RedisHandler.php:45-56
    How does sending to syslog choose between a Unix domain socket and a UDP one when it opens the socket? | Handler/SyslogUdp/UdpSocket.php:55-75
    How are nested fields that I excluded with dot notation removed from a record before it goes to Slack? | Handler/Slack/SlackRecord.php:367-386
    Why does building a JavaScript call for the browser console fail when the first argument is not a string? | Handler/BrowserConsoleHandler.php:291-299
    How does the console handler work out from the headers already sent whether the response is HTML or a script? | Handler/BrowserConsoleHandler.php:142-152
    What happens to a message with several lines before it is sent to a remote syslog server over UDP? | Handler/SyslogUdpHandler.php:90-103
    Does a group of handlers run its own processors on a single record before it forwards it to each member? | Handler/GroupHandler.php:66-78
    How do I create a filter with a minimum and a maximum level, and what is rejected as the wrapped handler? | Handler/FilterHandler.php:69-78
    Which log level does each kind of PHP error, such as a warning or a notice, get by default? | ErrorHandler.php:157-176
    Which headers must be sent first to initialise the Wildfire protocol before any log records? | Handler/FirePHPHandler.php:117-125`,
  ],
];

export function heldOutSets(): SentenceSet[] {
  return SETS.map(([name, folder, lines]) => ({
    name,
    folder: folder(),
    questions: lines.split('\n').map((line) => {
      const [, query, path, start, end] = /^\s*(.+) \| (.+):(\d+)-(\d+)$/.exec(line);
      return { query, evidence: [{ path, startLine: Number(start), endLine: Number(end) }] };
    }),
  }));
}
