import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { numberedLines } from '../support/chat.ts';
import { chatPage } from '../support/chat-page.ts';
import { launchEditor } from '../support/editor.ts';
import { makeRepository } from '../support/git.ts';
import { startModelServer } from '../support/model-server.ts';

/** A class of five-line methods. Some call `ensure_sync`, and some silence the type checker. */
function classOf(name, methodCount) {
  const methods = Array.from({ length: methodCount }, (_, index) => {
    const value = index % 37 === 5 ? `ensure_sync(request.hooks[${index}])` : `request.fields[${index}]`;
    const mark = index % 6 === 0 ? '  # type: ignore' : '';
    return `    def step_${index}(self, request):\n        """Takes step ${index} of the ${name}."""\n        value = ${value}${mark}\n        return value * ${index + 2}\n\n`;
  });
  return `from .sync import ensure_sync\n\n\nclass ${name}:\n${methods.join('')}`;
}

const FILES = {
  'src/kiln/app.py': classOf('Kiln', 300),
  'src/kiln/routes.py': classOf('Router', 120),
  'src/kiln/sessions.py': classOf('SessionStore', 110),
  'src/kiln/sync.py': 'def ensure_sync(hook):\n    return hook\n',
  'src/kiln/__init__.py': 'from .app import Kiln\nfrom .routes import Router\nfrom .sessions import SessionStore\n',
  'tests/app.py': 'from kiln import Kiln\n',
  'CHANGES.md': `# Changes\n\n${numberedLines(200, 'reviewed diff of the architecture')}`,
  'AGENTS.md': 'Name the module of each finding.\n',
};

describe('the questions that developers ask about code', () => {
  let editor;
  let server;
  let chat;
  let repository;

  before(async () => {
    repository = makeRepository(FILES);
    repository.write({
      'src/kiln/sync.py': 'def ensure_sync(hook):\n    assert callable(hook)\n    return hook\n',
      'src/kiln/routes.py': FILES['src/kiln/routes.py'].replace('value * 60\n', 'value / 60\n'),
    });
    server = await startModelServer();
    const models = [server.config({ contextWindow: 400_000 })];
    const settings = { 'groundwork.models': models, 'groundwork.model': 'test', 'groundwork.maxPromptTokens': 200_000 };
    editor = await launchEditor({ folder: repository.folder, settings });
    chat = chatPage(await editor.openChat());
  });

  after(async () => {
    await editor?.close();
    await server?.close();
  });

  /** Each match as git finds it in the working tree. */
  function matchesOf(text) {
    return repository
      .git('grep', '--line-number', '--fixed-strings', text, '--', 'src')
      .split('\n')
      .map((match) => /^(?<path>[^:]+):(?<line>\d+):(?<code>.*)$/.exec(match).groups);
  }

  /** Asks, with at most one round of calls. Gives the text that came for this question, and all of its last request. */
  async function ask(question, toolCalls, citation) {
    const before = server.requests.length;
    server.reply(...(toolCalls.length > 0 ? [{ toolCalls }] : []), { text: `See ${citation}.` });
    const turn = await chat.ask(question);
    await turn.getByRole('link', { name: citation }).waitFor();
    const requests = server.requests.slice(before).filter(({ method }) => method === 'POST');
    assert.equal(requests.length, toolCalls.length > 0 ? 2 : 1);
    const { body, prompt } = requests.at(-1);
    const own = body.messages.slice(-Math.max(1, toolCalls.length));
    return { evidence: own.map(({ content }) => content).join('\n'), prompt };
  }

  function assertHolds(text, wanted, count) {
    assert.equal(wanted.length, count);
    assert.deepEqual(
      wanted.filter((piece) => !text.includes(piece)),
      [],
    );
  }

  it('sends every caller of a function', async () => {
    const calls = matchesOf('= ensure_sync(');
    const tool = { name: 'find_symbol', arguments: { name: 'ensure_sync' } };
    const { evidence } = await ask('Who calls ensure_sync?', [tool], `[${calls.at(-1).path}:${calls.at(-1).line}]`);
    assertHolds(
      evidence,
      calls.map(({ path, line, code }) => `${path}:${line}: ${code.trim()}`),
      15,
    );
  });

  it('sends every line that holds a text, and says that the list is complete', async () => {
    const marks = matchesOf('type: ignore');
    const tool = { name: 'grep', arguments: { pattern: 'type: ignore' } };
    const { evidence } = await ask('List every `type: ignore`.', [tool], `[${marks.at(-1).path}:${marks.at(-1).line}]`);
    assertHolds(
      evidence,
      marks.map(({ path, line, code }) => `${path}:${line}: ${code.trim()}`),
      89,
    );
    assert.match(evidence, /Complete: 89 /);
    await editor.screenshot('code-questions-lists');
  });

  it('sends the diff that is to be reviewed', async () => {
    const changed = repository.git('diff', '--unified=0').match(/(?<=^[+-]) {4}.*/gm);
    const { evidence } = await ask('Review my diff.', [], '[src/kiln/sync.py:2]');
    assertHolds(evidence, changed, 3);
  });

  it('sends a named line with what surrounds it', async () => {
    const lines = repository.git('show', 'HEAD:src/kiln/app.py').split('\n');
    const { evidence } = await ask('What happens at app.py:1000?', [], '[src/kiln/app.py:1000]');
    assertHolds(evidence, lines.map((code, index) => `\n${index + 1}|${code}\n`).slice(989, 1010), 21);
  });

  it('sends the main definitions for the architecture', async () => {
    const classes = matchesOf('class ');
    const { prompt } = await ask('Explain the architecture.', [], '[AGENTS.md:1]');
    assertHolds(
      /title="Map of[^<]*/.exec(prompt)[0],
      classes.map(({ code }) => code.replace(/:$/, '')),
      3,
    );
    await editor.screenshot('code-questions-no-tools');
  });

  it('lets the model read as much as the cap holds', async () => {
    const paths = ['src/kiln/app.py', 'src/kiln/routes.py', 'src/kiln/sessions.py'];
    const files = paths.map((path) => readFileSync(join(repository.folder, path), 'utf8').trimEnd().split('\n'));
    const reads = paths.flatMap((path, at) =>
      Array.from({ length: Math.ceil(files[at].length / 300) }, (_, page) => ({
        name: 'read_file',
        arguments: { path, startLine: 300 * page + 1 },
      })),
    );
    const { evidence } = await ask('Read all of the package.', reads, '[src/kiln/sessions.py:550]');
    assertHolds(
      evidence,
      files.flatMap((lines) => lines.map((code, index) => `\n${index + 1}|${code}\n`)),
      2659,
    );
  });

  it('adds a symbol with @, and shows in the ledger what a question names', async () => {
    await chat.box.pressSequentially('Is @SessionSt');
    await chat.frame.getByRole('option', { name: /^SessionStore/ }).waitFor();
    await editor.screenshot('code-questions-symbols');
    await chat.box.press('Enter');
    await chat.chips.getByText('SessionStore').waitFor();
    await chat.box.fill('Is SessionStore or gone.py to blame?\n  File "C:\\ci\\kiln\\routes.py", line 32, in step_5');
    await chat.meter.click();
    await chat.ledger.getByText('Line 32 is in the stack trace.').waitFor();
    await chat.ledger.getByText('which was added to the question').waitFor();
    await editor.screenshot('code-questions-ledger');
    await chat.meter.click();
  });

  it('shows what the model gets of the turns that no longer fit', async () => {
    server.reply({ text: 'word '.repeat(5000) });
    await chat.ask('Say more.');
    repository.write({ '.vscode/settings.json': '{ "groundwork.maxPromptTokens": 5000 }' });
    await editor.reload();
    chat = chatPage(await editor.openChat());
    await chat.meter.getByText('/ 5k').waitFor();
    const turn = await chat.ask('What did I ask first?');
    await turn.getByRole('button', { name: 'Recap of 7 earlier turns' }).click();
    await turn.getByText('Question 1: Who calls ensure_sync?').waitFor();
    await editor.screenshot('code-questions-recap');
  });
});
