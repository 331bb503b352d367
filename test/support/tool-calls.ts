import { readCall } from '../../src/tools/read-call.ts';
import { TOOLS } from '../../src/tools/registry.ts';
import { runCall, textOf } from '../../src/tools/run-call.ts';
import { scopeOf } from '../../src/workspace/contexts/scope.ts';

/** Runs a tool on a rig of `startChat`, with no turn around it, and returns the text that an agent would get. */
export async function callTool({ workspace, corpus }, name, given, { excluded = [], signal } = {}) {
  const call = readCall(TOOLS, { name, arguments: given });
  if (!call.ok) throw new Error(call.problem);
  await workspace.sync();
  const scope = scopeOf(workspace, { contexts: {}, excluded });
  return textOf(
    await runCall(call.value, { workspace, corpus, scope, signal: signal ?? new AbortController().signal }),
  );
}

/** A turn in which the model calls one tool and then answers. `result` is what the request held of the call. */
export async function turnWithTool(rig, name, given, answer = 'Done.') {
  rig.server.reply({ toolCalls: [{ name, arguments: given }] }, { text: answer });
  const turn = await rig.ask('Look.');
  return { turn, result: rig.lastRequest().body.messages.findLast(({ role }) => role === 'tool').content };
}
