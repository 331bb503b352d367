/** Whether search finds in PDF and Word files what it finds in their text. The method is in docs/documents.md. */
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { sha256 } from '../../src/base/hash.ts';
import { makeFolder } from '../support/files.ts';
import { cached } from './corpora.ts';
import { dataSet, heading, report } from './report.ts';
import { indexWithGroundwork, LIMIT, startGroundwork } from './search/engines.ts';
import { mean, ndcg, proseSet, type QuestionSet } from './search/questions.ts';

const SEED = 1;
const SAMPLE = Number(process.env.GROUNDWORK_SAMPLE ?? 100);
/** LibreOffice ignores the files of a command beyond about 250. */
const FILES_PER_RUN = 200;
/** Were the search itself broken, every format would score alike. */
const MIN_TEXT_SCORE = 0.6;
const FORMATS = { PDF: 'pdf', Word: 'docx' };

const corpus = startGroundwork(join(import.meta.dirname, '../../src/retrieval/worker.ts'), makeFolder());
const profile = pathToFileURL(makeFolder());
const stemOf = (path: string) => path.replace(/\.\w+$/, '');

/** Half of the sample is drawn from the documents that answer a question, and the rest from all. */
function sampleOf({ folder, questions }: QuestionSet) {
  const shuffled = readdirSync(folder).sort((a, b) => sha256(SEED + a).localeCompare(sha256(SEED + b)));
  const answers = new Set(questions.flatMap(({ relevant }) => relevant));
  const first = shuffled.filter((name) => answers.has(name)).slice(0, SAMPLE / 2);
  const names = [...new Set([...first, ...shuffled])].slice(0, SAMPLE);
  return {
    texts: Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')])),
    questions: questions.filter(({ relevant }) => relevant.every((name) => names.includes(name))),
  };
}

/** In two columns, so that the reader has to find their order. */
function openDocumentOf(text: string): string {
  const spaces = Object.entries({ office: 'office', style: 'style', text: 'text', fo: 'xsl-fo-compatible' })
    .map(([prefix, name]) => `xmlns:${prefix}="urn:oasis:names:tc:opendocument:xmlns:${name}:1.0"`)
    .join(' ');
  const lines = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').split('\n');
  return `<?xml version="1.0" encoding="UTF-8"?>
<office:document ${spaces} office:version="1.2" office:mimetype="application/vnd.oasis.opendocument.text">
<office:automatic-styles><style:style style:name="Two" style:family="section"><style:section-properties>
<style:columns fo:column-count="2" fo:column-gap="0.8cm"/></style:section-properties></style:style></office:automatic-styles>
<office:body><office:text><text:section text:style-name="Two" text:name="All">
${lines.map((line) => `<text:p>${line}</text:p>`).join('')}</text:section></office:text></office:body></office:document>`;
}

function convert(texts: Record<string, string>, extension: string, target: string): void {
  const sources = makeFolder();
  const files = Object.entries(texts).map(([name, text]) => {
    const file = join(sources, `${stemOf(name)}.fodt`);
    writeFileSync(file, openDocumentOf(text));
    return file;
  });
  const options = [`-env:UserInstallation=${profile}`, '--headless', '--convert-to', extension, '--outdir', target];
  for (let at = 0; at < files.length; at += FILES_PER_RUN)
    execFileSync('soffice', [...options, ...files.slice(at, at + FILES_PER_RUN)], { stdio: 'pipe' });
  if (readdirSync(target).length !== files.length) throw new Error('LibreOffice did not convert every file.');
}

async function compare(set: QuestionSet): Promise<void> {
  const { texts, questions } = sampleOf(set);
  async function scoreOn(folder: string): Promise<number> {
    const search = await indexWithGroundwork(corpus, folder);
    const scores: number[] = [];
    for (const question of questions) {
      const found = (await search(question, LIMIT)).map(({ path }) => stemOf(path));
      scores.push(ndcg(found, question.relevant.map(stemOf)));
    }
    return mean(scores);
  }
  const plain = await scoreOn(makeFolder(texts));
  report(`${set.name}, text`, plain, {
    atLeast: MIN_TEXT_SCORE,
    note: `${Object.keys(texts).length} documents, ${questions.length} questions`,
  });
  for (const [format, extension] of Object.entries(FORMATS)) {
    const name = `documents-${set.name.replaceAll(' ', '-')}-${SEED}-${SAMPLE}-${extension}`;
    const folder = cached(name, (draft) => convert(texts, extension, draft));
    report(`${set.name}, ${format}`, await scoreOn(folder), { atLeast: plain - 0.02 });
  }
}

heading('NDCG@10 on converted documents');
if (spawnSync('soffice', ['--version']).error) console.log('  Not measured, as it needs LibreOffice (soffice)');
else {
  const scifact = dataSet('retrieval/scifact', 'SciFact');
  if (scifact) await compare(proseSet('SciFact', scifact));
  const xquad = dataSet('retrieval/xquad', 'XQuAD');
  for (const language of xquad ? ['en', 'ru', 'zh'] : [])
    await compare(proseSet(`XQuAD ${language}`, join(xquad, language)));
}
await corpus.dispose();
