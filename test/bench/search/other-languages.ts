/**
 * Questions on four languages that the weights were not tuned on. They are model-labelled, and were written before
 * any search was run on these packages. Each line is a question, then the files that answer it.
 */
import { debianPackage } from '../corpora.ts';
import { codeFilesOf, type QuestionSet } from './questions.ts';

const SETS = [
  [
    'hyper (Rust)',
    ['librust-hyper-dev', 'usr/share/cargo/registry/hyper-*/src', 'rs'],
    `how idle keep-alive connections are reused | client/pool.rs
    parsing chunked transfer encoding | proto/h1/decode.rs
    resolving host names before connecting | client/connect/dns.rs
    how the request line and headers are parsed | proto/h1/role.rs
    graceful shutdown of a running server | server/shutdown.rs common/drain.rs
    adaptive flow control window from bandwidth-delay estimates | proto/h2/ping.rs
    happy eyeballs fallback between IPv6 and IPv4 | client/connect/http.rs
    switching protocols after a 101 response | upgrade.rs
    HttpConnector | client/connect/http.rs
    AddrIncoming | server/tcp.rs
    DecodedLength | body/length.rs
    Rewind | common/io/rewind.rs`,
  ],
  [
    'spdlog (C++)',
    ['libspdlog-dev', 'usr/include/spdlog', 'h'],
    `rotating log files when they reach a maximum size | sinks/rotating_file_sink-inl.h sinks/rotating_file_sink.h
    how pattern flags are compiled into formatters | pattern_formatter-inl.h
    worker threads that process asynchronous messages | details/thread_pool-inl.h details/thread_pool.h
    looking up a logger by name | details/registry-inl.h details/registry.h
    setting log levels from an environment variable | cfg/env.h
    skipping repeated messages | sinks/dup_filter_sink.h
    blocking queue with several producers and consumers | details/mpmc_blocking_q.h
    coloured terminal output with escape codes | sinks/ansicolor_sink-inl.h sinks/ansicolor_sink.h
    async_logger | async_logger.h
    log_msg | details/log_msg.h
    spdlog_ex | common.h
    circular_q | details/circular_q.h`,
  ],
  [
    'Penlight (Lua)',
    ['lua-penlight', 'usr/share/lua/5.1/pl', 'lua'],
    `deep copy and comparison of tables | tablex.lua
    command-line argument parsing from a usage string | lapp.lua
    walking a directory tree recursively | dir.lua
    reading ini-style configuration | config.lua
    how inheritance and constructors are implemented | class.lua
    tokenizing source code | lexer.lua
    catching access to undeclared global variables | strict.lua
    serializing a table as readable text | pretty.lua
    OrderedMap | OrderedMap.lua
    splitlines | stringx.lua
    normpath | path.lua
    assert_arg | utils.lua`,
  ],
  [
    'Mojolicious (Perl)',
    ['libmojolicious-perl', 'usr/share/perl5', 'pm'],
    `how placeholders in routes are matched against a path | Mojolicious/Routes/Pattern.pm Mojolicious/Routes/Match.pm
    zero downtime hot deployment | Mojo/Server/Hypnotoad.pm
    building and parsing WebSocket frames | Mojo/WebSocket.pm
    storing session data in signed cookies | Mojolicious/Sessions.pm
    CSS selector engine | Mojo/DOM/CSS.pm
    how the client follows redirects | Mojo/UserAgent.pm Mojo/UserAgent/Transactor.pm
    serving files with range requests and ETags | Mojolicious/Static.pm
    restarting the development server when files change | Mojo/Server/Morbo.pm
    Mojo::Promise | Mojo/Promise.pm
    CookieJar | Mojo/UserAgent/CookieJar.pm
    url_escape | Mojo/Util.pm
    render_later | Mojolicious/Controller.pm`,
  ],
] as const;

export function otherLanguageSets(): QuestionSet[] {
  return SETS.map(([name, [debian, folder, extensions], lines]) => ({
    name,
    folder: codeFilesOf(debian, () => debianPackage(debian), folder, extensions),
    questions: lines.split('\n').map((line) => {
      const [query = '', files = ''] = line.trim().split(' | ');
      return { query, relevant: files.split(' ') };
    }),
  }));
}
