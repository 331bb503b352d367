/** How a document's text is split. A reader's is Markdown. `code` marks definitions with keywords; `c-like` also has functions that lack one. */
export type Format = 'json' | 'json-lines' | 'notebook' | 'table' | 'markdown' | 'text' | 'keyed' | 'c-like' | 'code';

const EXTENSIONS: Readonly<Record<Exclude<Format, 'code'>, string>> = {
  json: 'json jsonc geojson jsonld har webmanifest code-workspace avsc',
  'json-lines': 'jsonl ndjson',
  notebook: 'ipynb',
  table: 'csv tsv',
  markdown: 'md markdown mdx mdown qmd rmd rst pdf docx docm pptx pptm xlsx xlsm',
  text: 'txt text log adoc tex html htm xml svg css po srt',
  keyed: 'yaml yml toml ini cfg',
  'c-like': `c h cc cpp cxx hh hpp hxx inl ipp cu m mm java cs groovy dart d vala glsl hlsl js jsx mjs cjs ts tsx mts cts
    vue svelte astro sh bash zsh ksh bats`,
};

const FORMATS = new Map(
  Object.entries(EXTENSIONS).flatMap(([format, extensions]) =>
    extensions.split(/\s+/).map((extension) => [extension, format as Format] as const),
  ),
);

export function formatOf(path: string): Format {
  const extension = /\.([^./\\]+)$/.exec(path)?.[1];
  // Files with no extension are mostly shell scripts.
  return extension === undefined ? 'c-like' : (FORMATS.get(extension.toLowerCase()) ?? 'code');
}

export function isCode(format: Format): boolean {
  return format === 'code' || format === 'c-like';
}

export function isJson(format: Format): boolean {
  return format === 'json' || format === 'json-lines' || format === 'notebook';
}
