import { defineCommand } from '../command.ts';

export const mcp = defineCommand({
  name: 'mcp',
  summary: "Serve the chat's tools to another agent, over stdio",
  details: 'The agent starts it. For Claude Code: claude mcp add groundwork -- groundwork mcp',
  options: {},
  async run({ core, api, version, signal, terminal }) {
    const { serveMcp } = await import('../../mcp/serve.ts');
    if (process.stdin.isTTY) terminal.note('Waiting for an MCP client on standard input. Ctrl+C ends it.');
    await serveMcp({ core, api, version, signal, report: (message) => terminal.warn(message) });
  },
});
