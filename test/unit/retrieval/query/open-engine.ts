import assert from 'node:assert/strict';
import { join } from 'node:path';
import { splitTableName } from '../../../../src/documents/tables/data-files.ts';
import { Engine } from '../../../../src/retrieval/query/engine.ts';
import { readStatement } from '../../../../src/retrieval/query/sql.ts';
import { openGate } from '../../../../src/workspace/gate/open-gate.ts';
import { makeFolder } from '../../../support/files.ts';

export function requestIn(folder, sql, page = { rows: 100_000, characters: 1e8 }) {
  const tables = readStatement(sql).tables.map((name) => {
    const { path, part } = splitTableName(name);
    return { name, part, file: join(folder, path), isChosen: false };
  });
  return { sql, tables, page };
}

/** The engine in this process, on real files behind the real gate. */
export function engineOn(files) {
  const folder = makeFolder(files);
  const engine = new Engine();
  const gate = () => openGate({ roots: [{ name: 'app', folder, exclude: [] }] });
  const query = async (sql, page = undefined) => engine.query(gate(), requestIn(folder, sql, page), () => {});
  async function rows(sql) {
    const result = await query(sql);
    assert.ok(!('refused' in result), JSON.stringify(result));
    return result.rows;
  }
  return { folder, gate, query, rows };
}
