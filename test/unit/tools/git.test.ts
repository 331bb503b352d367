import assert from 'node:assert/strict';
import { existsSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createAgentTools } from '../../../src/app/agents/agent-tools.ts';
import { changesNamedIn } from '../../../src/chat/changes.ts';
import { NO_CHOICES } from '../../../src/chat/question.ts';
import { chatRigs, numberedLines } from '../../support/chat.ts';
import { makeFolder } from '../../support/files.ts';
import { makeRepository } from '../../support/git.ts';
import { callTool, turnWithTool } from '../../support/tool-calls.ts';

const LONG = numberedLines(40);
const changedIn = (text) => (text.match(/^[+-]\d+\|.*/gm) ?? []).map((line) => line.replace(/\d+\|/, ''));
const changedByGit = (patch) => patch.match(/^(?!\+\+\+|---)[+-].*/gm);
const states = (turn) => turn.citations.map(({ state }) => state);

describe('the git tool', () => {
  const start = chatRigs();

  async function open(repository, settings = {}) {
    const rig = await start({}, { folder: repository.folder, ...settings });
    return { rig, ask: (action, more = {}, options = {}) => callTool(rig, 'git', { action, ...more }, options) };
  }

  it('gives as the diff everything uncommitted: staged, unstaged, renamed, deleted and untracked', async () => {
    const repository = makeRepository({
      'a.md': LONG,
      'b.md': 'b\n',
      'gone.md': 'gone\n',
      'old.md': numberedLines(9, 'x'),
    });
    const { git, write, folder } = repository;
    write({ 'b.md': 'b\nstaged\n' });
    git('add', 'b.md');
    git('mv', 'old.md', 'renamed.md');
    rmSync(join(folder, 'gone.md'));
    write({
      'a.md': LONG.replace('number 3 ', 'three ').replace('number 30 ', 'thirty '),
      'néw dir/n [1].md': 'new\n',
    });
    const { ask } = await open(repository);
    const [diff, status] = [await ask('diff'), await ask('status')];

    assert.deepEqual(status.match(/^.*\.md\)?: .*/gm).sort(), [
      'a.md: modified',
      'b.md: modified, staged',
      'gone.md: deleted',
      'néw dir/n [1].md: untracked',
      'renamed.md (was old.md): renamed, staged',
    ]);
    assert.match(status, /On branch main\./);
    assert.match(diff, /5 files changed/);
    assert.match(diff, /^ 6\|.*\n…\n 27\|/m);
    assert.deepEqual(changedIn(await ask('diff', { path: 'néw dir' })), ['+new']);
    git('add', '--all');
    assert.deepEqual(changedIn(diff), changedByGit(git('diff', 'HEAD')));
  });

  it('agrees with Git on ranges, commits, old versions, the log and blame', async () => {
    const repository = makeRepository({ 'a.md': 'one\ntwo\nthree\n' });
    const { git, commit, first } = repository;
    git('checkout', '-b', 'topic');
    const second = commit('Spell two\n\nIt reads better.', { 'a.md': 'one\nTWO\nthree\n' });
    git('checkout', 'main');
    commit('Elsewhere', { 'b.md': 'b\n' });
    git('checkout', 'topic');
    for (let at = 0; at < 41; at++) git('commit', '--allow-empty', '-m', `Step ${at}`);
    const { rig, ask } = await open(repository);

    for (const revision of ['main...topic', 'main..topic', 'main', first])
      assert.deepEqual(changedIn(await ask('diff', { revision })), changedByGit(git('diff', revision)), revision);
    assert.match(
      await ask('show', { revision: second }),
      /Tester: Spell two\n\nIt reads better.[\s\S]*-2\|two\n\+2\|TWO/,
    );
    assert.match(await ask('show', { revision: first }), /\+1\|one/);
    assert.match(await ask('show', { revision: 'main:a.md' }), /1\|one\n2\|two\n3\|three/);
    const pages = [await ask('log'), await ask('log', { offset: 40 })];
    assert.match(pages[0], /40 of 43 commits. For more, call git with offset 40/);
    assert.equal(
      pages
        .join('\n')
        .match(/^[\da-f]{8}(?= )/gm)
        .join('\n'),
      git('log', '--format=%h', '--abbrev=8'),
    );
    assert.match(await ask('log', { path: 'a.md', revision: 'main..' }), /Spell two \(a.md\)\nComplete: 1 commit/);

    await rig.corpus.setUnsaved(rig.file('a.md'), 'zero\none\nTWO\nthree\n');
    const blame = `Not committed\n1.zero\n${first} .*\n2.one\n${second} .*Spell two\n3.TWO\n${first} .*\n4.three`;
    assert.match(await ask('blame', { path: 'a.md' }), new RegExp(blame));
  });

  it('checks a citation of a revision apart from one of the file as it is', async () => {
    const repository = makeRepository({ 'a.md': 'one\nthe old words\n', 'filler.md': numberedLines(3000) });
    repository.write({ 'a.md': 'one\nthe new words\n' });
    const { rig } = await open(repository, { passageTokens: 0 });
    const [hash, old] = [repository.git('rev-parse', 'HEAD'), `a.md@${repository.first}`];
    const answer = [
      `It said "the old words" [${old}:2].`,
      'It says "the new words" [a.md:2].',
      `Longer [a.md@${hash}:2].`,
      'It says "the old words" [a.md:2].',
      `Not given [${old}:9].`,
      'No such commit [a.md@0000000a:2].',
    ];
    const { turn, result } = await turnWithTool(rig, 'git', { action: 'diff' }, answer.join('\n\n'));
    assert.ok(result.includes(`Cite - lines as ${old}.`));
    assert.deepEqual(states(turn), ['sent', 'sent', 'sent', 'misquoted', 'not-sent', 'not-sent']);
    assert.deepEqual(
      turn.citations.slice(0, 2).map(({ target }) => [target.revision, target.text]),
      [
        [hash, 'the old words'],
        [undefined, 'the new words'],
      ],
    );

    const checker = createAgentTools({ core: rig.core, choices: () => NO_CHOICES });
    const check = checker.prepare({ name: 'check_citations', arguments: { answer: answer.join('\n\n') } });
    const { text } = await check.value.run(new AbortController().signal);
    assert.deepEqual(text.match(/(?<=\] )[a-z ]+/g), ['ok', 'ok', 'ok', 'misquoted', 'not found', 'not found']);
  });

  it('keeps private in history what is private in the workspace', async () => {
    const key = (letter) => `${letter}9`.repeat(32);
    const pem = (letter) =>
      `note\n-----BEGIN PRIVATE KEY-----\n${`${key('A')}\n`.repeat(9)}${key(letter)}\n-----END PRIVATE KEY-----\n`;
    const repository = makeRepository({
      '.env': 'PLACE=hush-env\nMORE=1\n',
      'gone/.env.local': 'PLACE=hush-deleted\n',
      '.groundworkignore': 'plans/\n',
      'plans/p.md': 'hush-ignored\n',
      'out.md': 'hush-excluded\n',
      'app.py': 'password = "hushQ7x91Kd3"\n',
      'keys.md': pem('B'),
    });
    const { git, commit, write, first } = repository;
    git('mv', '.env', 'notes.txt');
    git('rm', 'gone/.env.local');
    const moved = commit('Move the hush-message');
    const scrubbed = commit('Use password = "hushM3ss4ge9x"', {
      'notes.txt': 'PLACE=\n',
      'keys.md': pem('C'),
      'app.py': 'x = 1\n',
    });
    write({ 'plans/p.md': 'hush-more\n', 'out.md': 'hush-more\n', '.env': 'hush-new\n' });
    const { rig, ask } = await open(repository);
    const blob = git('rev-parse', `${first}:.env`);

    const calls = [
      ...['status', 'diff', 'log', 'show'].map((action) => [action, {}]),
      ...[first, moved, scrubbed, blob, `${first}^{tree}`, `${first}:.env`, ':/hush', 'HEAD^{/hush}'].flatMap(
        (revision) => [
          ['show', { revision }],
          ['diff', { revision }],
        ],
      ),
      ...['.env', 'gone/.env.local', 'plans/p.md', 'out.md', 'notes.txt', 'app.py', '.git/config'].flatMap((path) => [
        ['show', { path, revision: path === 'notes.txt' ? moved : first }],
        ['blame', { path, revision: first }],
      ]),
    ];
    for (const [action, more] of calls) {
      const text = await ask(action, more, { excluded: [rig.file('out.md')] });
      assert.doesNotMatch(text, /hush[-A-Z]|[ABC]9[ABC]9|repositoryformat/, `${action} ${JSON.stringify(more)}`);
    }
    assert.match(await ask('show'), /-1\|password = "\*\*\*MASKED\*\*\*"/);
    assert.match(await ask('status'), /no active context: 2 changed files.\nout.md: modified\n/);
  });

  it('runs nothing that a repository names, takes no argument as an option, and writes nothing', async () => {
    const repository = makeRepository({
      'a.md': 'one\n',
      'b.md': 'two\n',
      '.gitattributes': 'a.md filter=x=y diff=d\nb.md filter=p\n',
    });
    const { git, folder, write } = repository;
    const outside = makeFolder();
    const [mark, program] = [join(outside, 'ran'), join(outside, 'program').replaceAll('\\', '/')];
    const script = `#!/bin/sh\ntouch '${mark}'\n`;
    for (const file of [program, join(outside, 'post-index-change')]) writeFileSync(file, script, { mode: 0o755 });
    const inner = makeRepository({ 'c.md': 'three\n', '.gitattributes': '* filter=own\n' });
    inner.git('config', 'filter.own.clean', program);
    renameSync(inner.folder, join(folder, 'inner'));
    git('update-index', '--add', '--cacheinfo', `160000,${git('-C', 'inner', 'rev-parse', 'HEAD')},inner`);
    utimesSync(join(folder, 'inner/c.md'), 1, 1);
    const signed = git('cat-file', 'commit', 'HEAD').replace(
      '\n\n',
      '\ngpgsig -----BEGIN PGP SIGNATURE-----\n -----END PGP SIGNATURE-----\n\n',
    );
    writeFileSync(join(outside, 'signed'), `${signed}\n`);
    git('update-ref', 'HEAD', git('hash-object', '-w', '-t', 'commit', join(outside, 'signed')));
    const programs =
      'core.fsmonitor core.pager diff.external diff.d.textconv diff.d.command filter.x=y.clean filter.p.process gpg.program';
    for (const name of programs.split(' ')) git('config', name, program);
    git('config', 'core.hooksPath', outside);
    git('config', 'log.showSignature', 'true');
    git('config', 'blame.ignoreRevsFile', program);
    write({ 'a.md': 'ONE\n' });
    utimesSync(join(folder, 'b.md'), 1, 1);
    const index = readFileSync(join(folder, '.git/index'));
    const { ask } = await open(repository);

    for (const action of ['status', 'diff', 'log', 'show', 'blame']) {
      assert.doesNotMatch(await ask(action, action === 'blame' ? { path: 'a.md' } : {}), /^Error/, action);
      await ask(action, { path: `--output=${mark}` });
      if (action !== 'status') assert.match(await ask(action, { path: 'a.md', revision: '--all' }), /names no commit/);
    }
    for (const path of [':(glob)*.md', '*.md']) assert.match(await ask('log', { path }), /Complete: 0 commits/);
    assert.equal(existsSync(mark), false);
    assert.deepEqual(readFileSync(join(folder, '.git/index')), index);
    git('status', '--', 'a.md');
    assert.equal(existsSync(mark), true, 'Git by itself does run them');
  });

  it('fetches nothing for a partial clone', async () => {
    const origin = makeRepository({ 'a.md': 'old\n' });
    origin.commit('Second', { 'a.md': 'new\n' });
    origin.git('config', 'uploadpack.allowFilter', 'true');
    const folder = join(makeFolder(), 'clone');
    origin.git('clone', '--filter=blob:none', '--no-local', origin.folder, folder);
    const objects = () => origin.git('-C', folder, 'count-objects', '-v');
    const before = objects();
    const { ask } = await open({ folder });
    assert.doesNotMatch(await ask('show'), /\|old/);
    assert.match(await ask('log'), /Second/);
    assert.equal(objects(), before);
  });

  it('shows a workspace that is a subfolder only itself', async () => {
    const repository = makeRepository({ 'app/a.md': 'one\n', 'other/o.md': 'hush\n' });
    const elsewhere = repository.commit('About hush', { 'other/o.md': 'hush more\n' });
    repository.write({ 'app/a.md': 'two\n', 'other/o.md': 'hush again\n', 'hush.md': 'x\n' });
    const { ask } = await open({ folder: join(repository.folder, 'app') });
    assert.match(await ask('diff'), /=== a.md: modified.*\n-1\|one\n\+1\|two/);
    assert.match(await ask('blame', { path: 'a.md', revision: 'HEAD' }), /1\|one/);
    for (const [action, more] of [
      ['status'],
      ['diff'],
      ['log'],
      ['show', { revision: repository.first }],
      ['show', { revision: elsewhere }],
      ['show', { path: '../other/o.md' }],
    ])
      assert.doesNotMatch(await ask(action, more), /hush/, action);
  });

  it('answers for each root’s repository, and for one inside a root by its path', async () => {
    const [app, site] = [makeRepository({ 'a.md': 'a\n' }), makeRepository({ 's.md': 's\n' })];
    app.write({ 'a.md': 'A\n', 'vendor/v.md': 'v\n' });
    site.write({ 's.md': 'S\n' });
    makeRepository({}, join(app.folder, 'vendor')).commit('Of the vendor', { 'v.md': 'V\n' });
    const { rig, ask } = await open(app);
    rig.state.roots = [...rig.state.roots, { name: 'site', folder: site.folder }];
    assert.match(await ask('diff'), /=== app\/a.md[\s\S]*=== site\/s.md/);
    assert.equal(await ask('log'), 'Error: Give one of these folders as the path: app, site.');
    assert.match(await ask('log', { path: 'app/vendor/v.md' }), /Of the vendor \(app\/vendor\/v.md\)/);
  });

  it('is offered only in a trusted repository, and says plainly what is missing', async () => {
    const { rig, ask } = await open({ folder: makeFolder({ 'a.md': 'one\n' }) });
    const isOffered = async () => {
      rig.server.reply({ text: 'Yes.' });
      await rig.ask('Anything?');
      return rig.lastRequest().body.tools.some((tool) => tool.function.name === 'git');
    };
    assert.equal(await isOffered(), false);
    assert.equal(await ask('status'), 'Error: The workspace is not in a Git repository.');
    const { git } = makeRepository({}, rig.folder);
    assert.equal(await isOffered(), true);

    git('update-ref', '-d', 'HEAD');
    assert.deepEqual(changedIn(await ask('diff')), ['+one']);
    assert.equal(await ask('log'), 'Error: The repository has no commits yet.');
    const { PATH } = process.env;
    process.env.PATH = makeFolder();
    const text = await ask('status').finally(() => Object.assign(process.env, { PATH }));
    assert.equal(text, 'Error: Git is not installed, or not on the PATH.');
    rig.state.trusted = false;
    assert.equal(await ask('status'), 'Error: Git is not run in Restricted Mode.');
  });

  describe('as an attachment', () => {
    async function startOnBranch(settings = {}, edit = 'uncommitted\n') {
      const repository = makeRepository({ 'a.md': 'one\n', 'filler.md': numberedLines(3000) });
      repository.git('checkout', '-b', 'topic');
      repository.commit('Add b', { 'b.md': 'committed\n' });
      repository.write({ 'a.md': edit });
      const { rig } = await open(repository, { passageTokens: 0, ...settings });
      rig.server.respond(() => ({ text: 'See [a.md:1] and [b.md:1].' }));
      return { rig, sent: () => rig.lastRequest().body.messages.at(-1).content };
    }

    it('sends the diff that a question asks about with no tool round, and the branch’s when that is added', async () => {
      const { rig, sent } = await startOnBranch();
      const turn = await rig.ask('Review my diff');
      assert.deepEqual(changedIn(sent()), ['-one', '+uncommitted']);
      assert.deepEqual(states(turn), ['sent', 'not-sent']);
      assert.equal(rig.row(turn, 'Uncommitted changes').outcome, 'whole');

      const next = await rig.ask('And this?', { attachments: [{ kind: 'changes', of: 'branch' }] });
      assert.deepEqual(changedIn(sent()), ['-one', '+uncommitted', '+committed']);
      assert.deepEqual(states(next), ['sent', 'sent']);
    });

    it('says how much of a long diff fits', async () => {
      const { rig, sent } = await startOnBranch({ maxPromptTokens: 6000 }, numberedLines(999));
      const turn = await rig.ask('Review my changes');
      const extent = `${changedIn(sent()).length} of 1,000 lines`;
      assert.ok(sent().includes(`Incomplete: ${extent}. For more, call git diff with offset`));
      assert.ok(rig.row(turn, 'Uncommitted changes').reason.includes(extent));
    });

    it('tells questions about a diff from others that use its words', () => {
      const questions = {
        uncommitted: [
          'Any bugs in my changes?',
          'What have I changed?',
          'Write a commit message',
          'review the diff',
          'Explain the staged changes',
        ],
        branch: ['Review my PR', 'What changed on this branch?', 'Summarise the current branch'],
        undefined: [
          'How does the diff algorithm work?',
          'Explain this branch of the if',
          'Where are changes saved?',
          'Review the changes module',
        ],
      };
      for (const [changes, all] of Object.entries(questions))
        for (const question of all) assert.equal(String(changesNamedIn(question)), changes, question);
    });
  });
});
