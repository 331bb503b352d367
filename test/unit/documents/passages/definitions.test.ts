import assert from 'node:assert/strict';
import { split } from '../../../../src/documents/passages/split.ts';

const definitionsIn = (extension, text) =>
  split(`file.${extension}`, text)
    .pieces.flatMap(({ definitions }) => definitions.map(({ kind, name }) => `${kind} ${name}`))
    .join(', ');

/** By extension: source, then what it defines. An empty string means nothing. */
const CASES = {
  ts: [
    ['export default abstract class Store<T> extends Base {', 'type Store'],
    ['export type Parsed<T> = T | undefined;', 'type Parsed'],
    ['export const parse = async (text: string): Promise<Tree> => {', 'function parse'],
    ['export const LIMIT = 10;', 'value LIMIT'],
    ['export function* walk(node) {', 'function walk'],
    ['  private async load(id: string): Promise<void> {', 'function load'],
    ['  render() {', 'function render'],
    ["  describe('thing', () => {", ''],
    ['  if (ready) {', ''],
    ['  const total = 1;', ''],
    ['import {\n  type Parsed,\n} from "./a";', ''],
  ],
  js: [
    ['res.send = function send(body) {', 'function send'],
    ["var path = require('path');", ''],
  ],
  py: [
    ['class Session(Base):\n    async def send(self):', 'type Session, function send'],
    ['x = """\nclass Quoted:\n"""\ndef real():\n    """One line."""\ndef last():', 'function real, function last'],
    [`mark = '"""'\ndef real():\n    """Text."""`, 'function real'],
    ['def größe(wert):', 'function größe'],
    ['    function to call when done', ''],
    ['    type of the value, if known', ''],
  ],
  go: [
    ['func (mx *Mux) ServeHTTP(w Writer) {', 'function ServeHTTP'],
    ['type Router interface {', 'type Router'],
    ['type Handlers []Handler', 'type Handlers'],
  ],
  rs: [
    ['pub(crate) struct Pool<T> {', 'type Pool'],
    ['pub struct Marker;', 'type Marker'],
    ['pub unsafe trait Send: Sized {', 'type Send'],
    ['    pub const unsafe fn new() -> Self {', 'function new'],
    ['impl<T: Clone> Service<Request> for Pool<T> {', 'function Pool'],
    ['macro_rules! ready {', 'function ready'],
  ],
  java: [
    ['public final class Gson implements Codec {', 'type Gson'],
    ['public @interface Expose {', 'type Expose'],
    ['  public static <T> List<T> copyOf(T[] items) throws IOException {', 'function copyOf'],
    ['    return copyOf(items,', ''],
    ['  public @Nullable View find(String key) {', 'function find'],
    ['  protected abstract String name();', 'function name'],
    ['  void close()\n      throws IOException {', 'function close'],
    ['  private final Map<String, View> views = new HashMap<>();', ''],
    ['    synchronized (guard) {', ''],
    ['    try (Response r = response) {', ''],
  ],
  c: [
    ['static int parse_header(struct conn *c,\n    char *line)\n{', 'function parse_header'],
    ['void *\nallocate(size_t size)\n{', 'function allocate'],
    ['typedef struct {\n  int x;\n} point;', 'type point'],
    ['struct node {', 'type node'],
    ['struct node;', ''],
    ['  struct node head;', ''],
    ['  struct node n = { 0 };', ''],
    ['#define MAX_SIZE 10', 'value MAX_SIZE'],
    ['int parse_header(char *line);', ''],
  ],
  cpp: [
    ['template <typename T> class LIB_API buffer : public base {', 'type buffer'],
    ['class EXPORT logger\n{', 'type logger'],
    ['enum class level : int {', 'type level'],
    ['std::string Parser::next_token(int at) const {', 'function next_token'],
    ['Parser::Parser(Lexer lexer)\n    : lexer_(lexer) {}', 'function Parser'],
    ['Parser::Impl::Impl(\n    Lexer lexer) {', 'function Impl'],
    ['  each(nodes, [&](Node &node) {', ''],
    ['using sink_ptr = std::shared_ptr<sink>;', 'type sink_ptr'],
  ],
  cs: [
    ['    public static partial class Mapper\n    {', 'type Mapper'],
    ['        public async Task<int> ExecuteAsync<T>(string sql)\n        {', 'function ExecuteAsync'],
    ['    public static int Twice(int n) => n * 2;', 'function Twice'],
    ['public delegate void Callback(int status);', 'type Callback'],
    ['public sealed record Point(int X, int Y);', 'type Point'],
  ],
  kt: [
    ['data class User(val name: String)', 'type User'],
    ['class Client internal constructor(engine: Engine) {', 'type Client'],
    ['  private external fun <T> T?.orFail(): T', 'function orFail'],
    ['public fun interface Handler {', 'type Handler'],
    ['suspend fun <T> Flow<T>.collectAll(): List<T> {', 'function collectAll'],
  ],
  swift: [
    ['public protocol Adapter: Sendable {', 'type Adapter'],
    ['    @discardableResult open class func request(_ url: URL) -> Request {', 'function request'],
    ['/**\n class Example: Base {\n */\nstruct Real {', 'type Real'],
    ['extension Session: Delegate {', 'function Session'],
  ],
  scala: [
    ['final case class Kleisli[F[_], A](run: A)', 'type Kleisli'],
    ['private[core] object Json extends Base {', 'type Json'],
    ['  implicit def encoder[A]: Encoder[A] =', 'function encoder'],
  ],
  ex: [
    ['  @moduledoc """\n      defmodule Example do\n  """\n  def real(a) do', 'function real'],
    ['defmodule Plug.Conn do', 'type Conn'],
    ['  def halted?(conn) do', 'function halted'],
    ['  defmacro get(path, options) do', 'function get'],
  ],
  hs: [
    ['module Data.Parser (parse) where', 'type Parser'],
    ['data Result a = Ok a | Failed', 'type Result'],
    ['class Monad m => MonadLog m where', 'type MonadLog'],
    ['decodeWith\n  :: Parser a', 'function decodeWith'],
    ['{- |\ndata Example = Example\n-}', ''],
    ['decodeStrict :: Text -> Maybe a', 'function decodeStrict'],
  ],
  lua: [
    ['function M.setup(options)', 'function setup'],
    ['local function helper(a)', 'function helper'],
    ['function Picker:find()', 'function find'],
    ['actions.close = function(buffer)', 'function close'],
  ],
  zig: [
    ['pub const Server = struct {', 'type Server'],
    ['pub fn ArrayList(comptime T: type) type {', 'function ArrayList'],
    ['const Allocator = std.mem.Allocator;', ''],
    ['    pub const ReadError = error{Closed};', 'type ReadError'],
    ['const std = @import("std");', ''],
  ],
  sh: [
    ['install_version() {', 'function install_version'],
    ['  /*) absolute=1 ;;\ntrim() { # <string>\n  */) ;;', 'function trim'],
    ['function clean-up {', 'function clean-up'],
  ],
  m: [['@implementation Button\n- (void)setTitle:(NSString *)title\n{', 'type Button, function setTitle']],
  rb: [['module Rack\n  class Request < Base\n    def self.valid?(env)', 'type Rack, type Request, function valid']],
  php: [
    ['final class Logger implements Psr\n{\n    public static function &make(array $a)', 'type Logger, function make'],
  ],
  pm: [['package Mojo::URL;\nsub to_string {', 'type URL, function to_string']],
  clj: [['(defn parse-line [text]', 'function parse-line']],
  erl: [['handle_call(Request, _From, State) ->', 'function handle_call']],
  sql: [['CREATE TABLE IF NOT EXISTS orders (', 'type orders']],
  yaml: [['services:\n  web:\n    image: x', 'label services']],
  txt: [['class Notes:', '']],
};

describe('finding definitions', () => {
  for (const [extension, cases] of Object.entries(CASES)) {
    it(`tells them from other lines in .${extension} files`, () => {
      assert.deepEqual(
        cases.map(([source]) => [source, definitionsIn(extension, source)]),
        cases,
      );
    });
  }
});
