/**
 * Runs a script on the project's Node, after installing the dependencies if they are missing or stale.
 * This file and what it imports must run on Node 20, with nothing installed.
 */
import { spawn } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { ensureDependencies } from './dependencies.mjs';
import { ensureNode } from './node.mjs';

const node = ensureNode();
const env = { ...process.env, PATH: `${dirname(node)}${delimiter}${process.env.PATH}` };
ensureDependencies(env);

const script = spawn(node, process.argv.slice(2), { stdio: 'inherit', env });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => script.kill(signal));
script.on('exit', (code) => process.exit(code ?? 1));
