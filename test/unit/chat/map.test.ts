import assert from 'node:assert/strict';
import { isBroad } from '../../../src/chat/steps/gather/broad-question.ts';
import { chatRigs } from '../../support/chat.ts';

const body = (lines) => '    total = total + 1\n'.repeat(lines);
const ENGINE = `class Engine(Base):\n  def start(self):\n${body(20)}`;
const part = (n) => `from engine import Engine\n\ndef assemble_${n}(frame):\n    Engine().start()\n${body(8)}`;
const FILES = {
  'src/engine.py': ENGINE,
  ...Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`src/part${n}.py`, part(n)])),
  'tests/test_engine.py': `class EngineRig:\n  def check(self):\n${body(200)}`,
  'README.md': '<img src="logo.png">\n\n# Motor\n\n[![CI](ci.svg)](ci)\n\nMotor builds\nengines.\n\nInstall it.\n',
  'docs/architecture.md': '# Architecture\n\nIt is simple.\n',
};

describe('the map of a repository', () => {
  const start = chatRigs();
  const mapIn = (rig) =>
    /<gw-source form="list" title="Map of app">.*?<\/gw-source>/s.exec(rig.lastRequest().prompt)?.[0];
  async function ask(rig, question) {
    rig.server.reply({ text: 'So it is.' });
    return { turn: await rig.ask(question), map: mapIn(rig) };
  }

  it('comes with a broad question, leads with what the code uses most, and then stays as it is', async () => {
    const rig = await start(FILES, { contextTokens: 1000 });
    assert.equal((await ask(rig, 'What does assemble_3 return?')).map, undefined);

    const { turn, map } = await ask(rig, 'Explain the architecture');
    assert.match(
      map,
      /\.\nREADME\.md\n {2}Motor builds engines\.\nsrc\/engine\.py\n {2}class Engine\(Base\) \{ start \}\nsrc\/part0\.py\n {2}def assemble_0\(frame\)\n/,
    );
    assert.doesNotMatch(map, /EngineRig/);
    const row = rig.row(turn, 'Map of app');
    assert.deepEqual([row.cause, row.tokens > 100 && row.tokens <= 2000], ['map', true]);

    await rig.write({ 'src/engine.py': `import os\n\n${ENGINE}${body(3)}`, 'src/part9.py': part(9) + body(90) });
    assert.equal((await ask(rig, 'And the frame?')).map, map);

    await rig.write({ '.gitignore': 'engine.py\n', 'src/part0.py': part(0).replace('frame', 'chassis') });
    const later = (await ask(rig, 'And now?')).map;
    assert.doesNotMatch(later, /engine\.py/);
    assert.match(later, /assemble_0\(chassis\)/);
  });

  it('is cut to a small cap from its end, and left out when the context is sent whole', async () => {
    const small = await start(FILES, { contextTokens: 1000, maxPromptTokens: 2500 });
    const { map } = await ask(small, 'Where do I start?');
    assert.match(map, /src\/engine\.py.*Incomplete: \d+ of 31 main files/s);
    assert.equal((await ask(await start({ 'engine.py': ENGINE }), 'Where do I start?')).map, undefined);
  });

  it('is for questions about the whole project', () => {
    const broad = [
      'What does this project do?',
      "what's this repo about",
      'Give me an overview',
      'How is the codebase organised?',
      'Walk me through the code base, please',
      "I'm new to this project",
      'What are the main components?',
      'Where should I start reading?',
      'Summarize this repository.',
      'Объясни архитектуру',
    ];
    const narrow = [
      'Explain the app context',
      'What does this function do?',
      'Where do I start the server?',
      'What is the package.json for?',
      'Explain this',
      'Who calls overview_page?',
    ];
    assert.deepEqual([...broad, ...narrow].filter(isBroad), broad);
  });
});
