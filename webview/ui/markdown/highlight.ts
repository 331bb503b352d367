import DOMPurify from 'dompurify';
import hljs from 'highlight.js/lib/core';
import bash from 'highlight.js/lib/languages/bash';
import c from 'highlight.js/lib/languages/c';
import cpp from 'highlight.js/lib/languages/cpp';
import csharp from 'highlight.js/lib/languages/csharp';
import css from 'highlight.js/lib/languages/css';
import diff from 'highlight.js/lib/languages/diff';
import go from 'highlight.js/lib/languages/go';
import ini from 'highlight.js/lib/languages/ini';
import java from 'highlight.js/lib/languages/java';
import javascript from 'highlight.js/lib/languages/javascript';
import json from 'highlight.js/lib/languages/json';
import kotlin from 'highlight.js/lib/languages/kotlin';
import markdown from 'highlight.js/lib/languages/markdown';
import php from 'highlight.js/lib/languages/php';
import python from 'highlight.js/lib/languages/python';
import ruby from 'highlight.js/lib/languages/ruby';
import rust from 'highlight.js/lib/languages/rust';
import sql from 'highlight.js/lib/languages/sql';
import swift from 'highlight.js/lib/languages/swift';
import typescript from 'highlight.js/lib/languages/typescript';
import xml from 'highlight.js/lib/languages/xml';
import yaml from 'highlight.js/lib/languages/yaml';
import { type ComponentChild, type ComponentChildren, h } from 'preact';

const LANGUAGES = {
  bash,
  c,
  cpp,
  csharp,
  css,
  diff,
  go,
  ini,
  java,
  javascript,
  json,
  kotlin,
  markdown,
  php,
  python,
  ruby,
  rust,
  sql,
  swift,
  typescript,
  xml,
  yaml,
};
for (const [name, grammar] of Object.entries(LANGUAGES)) hljs.registerLanguage(name, grammar);
hljs.registerAliases(['sh', 'shell', 'console'], { languageName: 'bash' });
hljs.registerAliases(['jsonl', 'ndjson'], { languageName: 'json' });

/** Colouring more than about 1,000 lines at once would be felt as a freeze. */
const MAX_HIGHLIGHTED_LENGTH = 40_000;

/** The code as coloured spans, or as plain text when its language is unknown. */
export function highlight(text: string, language: string): ComponentChildren {
  if (text.length > MAX_HIGHLIGHTED_LENGTH || !hljs.getLanguage(language)) return text;
  const html = hljs.highlight(text, { language, ignoreIllegals: true }).value;
  const spans = DOMPurify.sanitize(html, {
    ALLOWED_TAGS: ['span'],
    ALLOWED_ATTR: ['class'],
    RETURN_DOM_FRAGMENT: true,
  });
  return spans ? childrenOf(spans) : text;
}

/** As virtual nodes, a block that grows changes only at its end. */
function childrenOf(parent: Node): ComponentChild[] {
  return Array.from(parent.childNodes, (node) =>
    node instanceof Element ? h('span', { class: node.className }, childrenOf(node)) : node.nodeValue,
  );
}
