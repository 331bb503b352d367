/** Opens the extension on a copy of the sample workspace, or on a folder: `npm start -- [folder]`. */
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { build } from '../esbuild.mjs';
import { foldersOf, installExtension, serve } from './code-server.mjs';
import { CACHE, ROOT } from './paths.mjs';
import { findOnPath, run } from './programs.mjs';
import { freshVsix } from './vsix.mjs';

/** The browser keeps keys and the window's layout by address, so the port stays the same between runs. */
const PORT = Number(process.env.PORT ?? 8462);
const PROFILE = join(CACHE, 'profile');
const SAMPLE = join(CACHE, 'sample');
const FIRST_SETTINGS = {
  'chat.disableAIFeatures': true,
  'telemetry.telemetryLevel': 'off',
  'window.autoDetectColorScheme': true,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  // A README's preview, loading beside the chat in a new browser profile, holds both up for half a minute.
  'workbench.startupEditor': 'none',
};

function chooseFolder(given) {
  if (given === undefined) {
    // What the user changed in the copy stays.
    cpSync(join(ROOT, 'media/sample'), SAMPLE, { recursive: true, force: false });
    return SAMPLE;
  }
  // npm runs scripts in the project's root, and names the folder where it was called in INIT_CWD.
  const folder = resolve(process.env.INIT_CWD ?? '.', given);
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder;
  console.error(`${folder} is not a folder.`);
  process.exit(2);
}

async function openOnDesktop(folder) {
  await build();
  run('code', ['--new-window', `--extensionDevelopmentPath=${ROOT}`, folder]);
  console.log(`Opened ${folder} in VS Code. Groundwork is in the activity bar.`);
}

async function openInBrowser(folder) {
  const { config, data, extensions } = foldersOf(PROFILE);
  writeOnce(config, `auth: password\npassword: "${randomBytes(12).toString('base64url')}"\n`);
  writeOnce(join(data, 'User/settings.json'), JSON.stringify(FIRST_SETTINGS, null, 2));
  // The editor will not install a version over itself, and the version does not change between builds.
  rmSync(extensions, { recursive: true, force: true });
  installExtension(PROFILE, freshVsix());

  const flags = folder === SAMPLE ? ['--disable-workspace-trust'] : [];
  const server = await serve(PROFILE, { port: PORT, flags }).catch((error) => {
    if (!error.message.includes('EADDRINUSE')) throw error;
    console.log(`Port ${PORT} is taken, so another is used.`);
    return serve(PROFILE, { flags });
  });
  const address = `http://${server.host}/?${new URLSearchParams({ folder })}`;
  const password = /^password: "?([^"\n]*)/m.exec(readFileSync(config, 'utf8'))?.[1];
  console.log(`\n  Open      ${address}\n  Password  ${password}\n\nGroundwork is in the activity bar. Ctrl+C stops.`);
  const opener = findOnPath(process.platform === 'darwin' ? 'open' : 'xdg-open');
  if (opener && process.stdout.isTTY) spawn(opener, [address], { stdio: 'ignore', detached: true }).unref();

  await server.exited;
  throw new Error(`The editor ended:\n${server.output().slice(-2000)}`);
}

function writeOnce(file, text) {
  if (existsSync(file)) return;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  writeFileSync(file, text, { mode: 0o600 });
}

const folder = chooseFolder(process.argv[2]);
await (findOnPath('code') ? openOnDesktop(folder) : openInBrowser(folder));
