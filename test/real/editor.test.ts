import assert from 'node:assert/strict';
import { ensureChromium } from '../../scripts/chromium.mjs';
import { installCodeServer } from '../../scripts/code-server.mjs';
import { ROOT } from '../../scripts/paths.mjs';
import { chatPage } from '../support/chat-page.ts';
import { launchEditor } from '../support/editor.ts';
import { needs } from '../support/real.ts';
import { CHAT_MODEL, startLlamaCpp, workOf } from '../support/real-servers.ts';

/** A processor reads a prompt at about a hundred tokens a second, and a busy one at a fraction of that. */
const PATIENCE_MS = 150_000;
/** The model tends to ramble until the limit, so the server holds it to one sentence. */
const ONE_SENTENCE = 'root ::= [A-Z] [a-zA-Z ,]{50,70} "."';

describe('the main job, in the editor, on this repository and a real model', function () {
  // Each step needs the one before it.
  this.bail(true);
  let server;
  let editor;
  let chat;

  needs(async () => {
    server = await startLlamaCpp({ flags: ['--grammar', ONE_SENTENCE, '--temp', '0'] });
    ensureChromium();
    installCodeServer();
    const settings = { 'groundwork.localPorts': [server.port], 'groundwork.passageTokens': 500 };
    editor = await launchEditor({ folder: ROOT, settings });
    editor.page.setDefaultTimeout(PATIENCE_MS);
  });
  after(() => Promise.all([editor?.close(), server?.stop()]));

  it('finds the running server in Connect a Model', async () => {
    chat = chatPage(await editor.openChat());
    await editor.runCommand('Groundwork: Connect a Model');
    const found = editor.page.locator('.quick-input-widget .monaco-list-row', { hasText: CHAT_MODEL.name });
    await found.waitFor();
    await editor.screenshot('real-connect');
    await found.click();
    await editor.pick(/smollm2.*4\.1k tokens/);
    await editor.notification('now answers with smollm2, without tools').waitFor();
  });

  it('streams an answer', async () => {
    // The page keeps each state itself, as a quick model could finish between two looks from here.
    const states = await chat.frame.locator('body').evaluateHandle((body) => {
      const seen = [];
      const note = () => seen.push(body.querySelector('.answer')?.textContent.trim());
      new MutationObserver(note).observe(body, { subtree: true, childList: true, characterData: true });
      return seen;
    });
    await chat.send('What does a clone need for development?');
    await chat.ended('success');
    const whole = (await chat.answer.textContent()).trim();
    assert.match(whole, /^[A-Z][a-zA-Z ,]+\.$/);
    assert.ok((await states.jsonValue()).some((state) => state && state !== whole && whole.startsWith(state)));
  });

  it("shows the server's own token and cache counts in the next turn's trace", async () => {
    const before = await workOf(server);
    const turn = await chat.ask('What does the linter enforce?');
    const after = await workOf(server);
    await turn.getByRole('button', { name: 'Trace', exact: true }).click();
    await editor.panel().getByText(`chat ${CHAT_MODEL.name}`).first().click();
    await editor.panel().getByText('First token').first().waitFor();
    await editor.screenshot('real-trace');

    const figures = editor.panel().locator('dl', { hasText: 'First token' }).last();
    const shown = async (name: string) =>
      Number.parseInt((await figures.locator(`dt:text-is("${name}") + dd`).innerText()).replaceAll(',', ''), 10);
    // What the slot holds at the end is the prompt and the answer, less the last token, which is never read back.
    const held = Number([...server.output().matchAll(/stop processing: n_tokens = (\d+)/g)].at(-1)[1]);
    const written = after.written - before.written;
    const input = held - (written - 1);
    const cached = input - (after.read - before.read);
    assert.deepEqual(
      [await shown('Tokens in'), await shown('Cached'), await shown('Tokens out')],
      [input, cached, written],
    );
    assert.ok(cached > 0);
  });
});
