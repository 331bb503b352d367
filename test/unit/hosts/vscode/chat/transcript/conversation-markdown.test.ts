import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { pendingTurn } from '../../../../../../src/chat/question.ts';
import { conversationMarkdown } from '../../../../../../src/hosts/vscode/chat/transcript/conversation-markdown.ts';
import { treeOf } from '../../../../../../webview/ui/markdown/tree.ts';

const turn = (text, fields) => ({ ...pendingTurn({ text }, 'c', 't'), status: 'success', ...fields });

describe('a conversation as Markdown', () => {
  it('holds each question and answer, and what the chat would have warned of', () => {
    const markdown = conversationMarkdown('Renewal', [
      turn('When?\nExactly.', {
        answer: 'In March [x.md:1].',
        modelId: 'small',
        sources: [{ path: 'a.md' }],
        citations: [{ text: '[x.md:1]', state: 'not-sent' }],
      }),
      turn('Why?', {
        status: 'failure',
        answeredBy: 'search',
        answer: 'Passages.',
        error: { message: 'The key was refused.' },
      }),
    ]);
    assert.match(
      markdown,
      /^<!-- groundworkExport: conversation -->\n\n# Renewal\n\n## Question 1\n\n> When\?\n> Exactly\.\n\nIn March/,
    );
    assert.match(markdown, /- Model: small\n- Sources: `a\.md`\n- `\[x\.md:1\]` was not sent/);
    assert.match(markdown, /- Search results, not a model’s answer\n- Failed: The key was refused\.\n$/);
  });

  it('keeps the next question out of a code block that an answer left open', async () => {
    const lines = fc.array(fc.constantFrom('```', '````', '```ts', '~~~', '  ```', 'text', '', '```a```'));
    const property = fc.property(lines, (answer) => {
      const markdown = conversationMarkdown('T', [turn('A', { answer: answer.join('\n') }), turn('B')]);
      assert.ok(treeOf(markdown).some((node) => node.tag === 'h2' && node.children[0] === 'Question 2'));
    });
    await fc.assert(property, { seed: 7 });
  });
});
