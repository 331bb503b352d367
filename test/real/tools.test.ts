/**
 * The model was not trained to call tools. So its template here shows the same question answered by the same call
 * four times over, which it copies. That tests the servers' parsers and formats, not a model's choice of tool.
 */
import assert from 'node:assert/strict';
import { answered, POLICY, realRigs, requestsOf, SERVERS, WIRE_FORMATS } from './rigs.ts';

const QUESTION = 'Read the policy.';
const callOf = (name: string, given: string) => `<tool_call>\n{"name": "${name}", "arguments": ${given}}\n</tool_call>`;
const ASSISTANT = '<|im_start|>assistant\n';
const examplesOf = (reply: string) => `${ASSISTANT}${reply}<|im_end|>\n<|im_start|>user\nAgain.<|im_end|>\n`.repeat(4);
const CALLS = examplesOf(callOf('read_file', '{"path": "policy.json"}'));
const ANSWERS = examplesOf('It is done.');

const TEMPLATES = {
  'llama.cpp': [
    '{% for message in messages %}<|im_start|>{{ message.role }}\n{{ message.content or "" }}',
    '{% if loop.first and tools %}{% for tool in tools %} {{ tool.function.name }}{% endfor %}{% endif %}',
    '{% for call in message.tool_calls or [] %}',
    callOf('{{ call.function.name }}', '{{ call.function.arguments | tojson }}'),
    '{% endfor %}<|im_end|>\n{% endfor %}',
    // The server works out a template's form from sample conversations, which must be left as they are.
    `{% if "<gw-source>" in (messages[0].content or "") %}`,
    `{% if messages[-1].role == "user" %}${CALLS}{% else %}${ANSWERS}{% endif %}{% endif %}`,
    `{% if add_generation_prompt %}${ASSISTANT}{% endif %}`,
  ].join(''),
  Ollama: [
    '{{ $last := "" }}{{ range $index, $_ := .Messages }}{{ $last = .Role }}<|im_start|>{{ .Role }}\n{{ .Content }}',
    '{{ if eq $index 0 }}{{ range $.Tools }} {{ .Function.Name }}{{ end }}{{ end }}',
    `{{ if .ToolCalls }}{{ range .ToolCalls }}${callOf('{{ .Function.Name }}', '{{ .Function.Arguments }}')}{{ end }}{{ end }}`,
    '<|im_end|>\n{{ end }}',
    `{{ if eq $last "user" }}${CALLS}{{ else }}${ANSWERS}{{ end }}${ASSISTANT}`,
  ].join(''),
};

for (const [name, startServer] of Object.entries(SERVERS)) {
  describe(`tools on ${name}`, () => {
    const real = realRigs(() => startServer({ template: TEMPLATES[name] }));

    for (const api of WIRE_FORMATS) {
      it(`fit a window of 4,096 tokens, and a call over ${api} is run and its result taken`, async () => {
        const rig = await real.start(POLICY, { api, maxOutputTokens: 48 }, { maxRounds: 1 });
        const turn = await answered(rig, QUESTION);
        assert.deepEqual(
          turn.toolUses.map((use) => [use.name, JSON.parse(use.arguments), use.status]),
          [['read_file', { path: 'policy.json' }, 'success']],
        );
        const requests = requestsOf(rig, turn);
        assert.deepEqual(
          requests.map((body) => JSON.stringify(body).includes(turn.toolUses[0].id)),
          [false, true],
        );
      });
    }
  });
}
