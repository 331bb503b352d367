import type { Command, Options } from './command.ts';

export const COMMON_OPTIONS = {
  folder: { type: 'string', short: 'C', value: 'FOLDER', help: 'Run as if started in this folder' },
  help: { type: 'boolean', short: 'h', help: 'Show this help' },
  version: { type: 'boolean', help: 'Show the version' },
} as const;

type Row = readonly [name: string, meaning: string];

const VARIABLES: readonly Row[] = [
  ['GROUNDWORK_HOME', 'The folder for conversations, traces and the index'],
  ['GROUNDWORK_API_KEY', 'The key for the server that --base-url names'],
];

export function helpOfAll(commands: readonly Command[]): string {
  return [
    'Search and ask about the current folder, and inspect the traces of LLM applications.',
    'Usage: groundwork COMMAND [OPTIONS]',
    table(
      'Commands',
      commands.map((command) => [synopsisOf(command), command.summary]),
    ),
    table('Options', rowsOf(COMMON_OPTIONS)),
    table('Environment', VARIABLES),
    'It exits with 0, with 1 when a turn or a check fails, and with 2 for a wrong call.\n' +
      'Run "groundwork COMMAND --help" for the options of a command, such as --json.',
  ].join('\n\n');
}

export function helpOf(command: Command): string {
  const { summary, details, options } = command;
  return [
    `${summary}.`,
    `Usage: groundwork ${synopsisOf(command)} [OPTIONS]`,
    ...(details ? [details] : []),
    table('Options', rowsOf({ ...options, ...COMMON_OPTIONS })),
  ].join('\n\n');
}

function synopsisOf({ name, operands }: Command): string {
  return operands ? `${name} ${operands}` : name;
}

function rowsOf(options: Options): Row[] {
  return Object.entries(options).map(([name, { short, value, help }]) => [
    `${short ? `-${short},` : '   '} --${name}${value ? ` ${value}` : ''}`,
    help,
  ]);
}

function table(title: string, rows: readonly Row[]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return [`${title}:`, ...rows.map(([name, meaning]) => `  ${name.padEnd(width)}  ${meaning}`)].join('\n');
}
