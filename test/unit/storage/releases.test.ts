import assert from 'node:assert/strict';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ConversationStore } from '../../../src/chat/conversations/conversation-store.ts';
import { Connection } from '../../../src/storage/connection.ts';
import { openTracing } from '../../../src/tracing/open-tracing.ts';
import { PinStore } from '../../../src/workspace/pins/pin-store.ts';
import { startChat } from '../../support/chat.ts';
import { makeFolder } from '../../support/files.ts';
import { DEFAULT_TRACE_SETTINGS } from '../../support/settings.ts';
import { ANSWER, QUESTION, RELEASE_FOLDER, RELEASES, STORES, writeStores } from './release-stores.ts';

/** Reads a copy of a release's stores with today's code, which migrates the copy. */
async function openCopyOf(release) {
  const storage = makeFolder();
  cpSync(join(RELEASES, release), storage, { recursive: true });
  const reports = [];
  const shared = { folders: () => [RELEASE_FOLDER], report: (message) => reports.push(message) };
  const conversations = new ConversationStore(join(storage, 'conversations.sqlite'), shared.report);
  const pins = new PinStore({ ...shared, file: join(storage, 'pins.sqlite') });
  const tracing = openTracing({
    ...shared,
    file: join(storage, 'traces.sqlite'),
    settings: () => ({ ...DEFAULT_TRACE_SETTINGS, maxDays: 100_000 }),
    log: console,
  });
  const [turn] = conversations.list([RELEASE_FOLDER]).flatMap(({ id }) => conversations.versions(id)[0].all);
  const spans = tracing.traces.spans(turn.traceId).map(({ spanId }) => tracing.traces.span(turn.traceId, spanId));
  const found = { storage, reports, turn, spans, ledger: conversations.ledger(turn.traceId), pins: pins.list() };
  conversations.close();
  pins.dispose();
  await tracing.dispose();
  return found;
}

function columnsOf(file) {
  const connection = new Connection(file);
  const columns = connection.all(
    `SELECT concat_ws(' ', owner.type, owner.name, field.name, field.type) AS line
     FROM sqlite_schema AS owner LEFT JOIN pragma_table_info(owner.name) AS field ORDER BY line`,
  );
  connection.close();
  return columns.map(({ line }) => line);
}

for (const release of readdirSync(RELEASES)) {
  describe(`the stores that version ${release} wrote`, () => {
    it('open with their turn, ledger, pin and trace', async () => {
      const { reports, turn, ledger, pins, spans } = await openCopyOf(release);
      assert.deepEqual(reports, []);
      assert.deepEqual([turn.question, turn.answer, turn.status], [QUESTION, ANSWER, 'success']);
      assert.equal(turn.citations[0].state, 'sent');
      assert.equal(ledger.find(({ path }) => path === 'policy.md').outcome, 'whole');
      assert.deepEqual(pins, [{ file: `${RELEASE_FOLDER}/policy.md` }]);
      const requests = spans.map(({ attributes }) => attributes['groundwork.content.request']);
      assert.match(requests.join(), /The policy renews on 3 March/);
    });

    it('let a turn be asked again, beside its answer', async () => {
      const { storage, turn } = await openCopyOf(release);
      const rig = await startChat({}, { storageFolder: storage });
      await rig.chat.ask({ text: QUESTION, conversationId: turn.conversationId, turnId: turn.id });
      const turns = rig.chat.conversations.versions(turn.conversationId);
      await rig.close();
      assert.deepEqual(
        turns.map(({ all }) => all.map(({ answer }) => answer)),
        [[ANSWER, 'OK.']],
      );
    });

    it('end up with the tables of a new store, so no released migration was edited', async () => {
      const [{ storage }, fresh] = [await openCopyOf(release), await writeStores(makeFolder())];
      for (const name of STORES) assert.deepEqual(columnsOf(join(storage, name)), columnsOf(join(fresh, name)), name);
    });
  });
}
