import assert from 'node:assert/strict';
import * as z from 'zod/mini';
import { validate } from '../../../src/base/validation.ts';

const Team = z.object({ contexts: z.array(z.object({ name: z.string(), cap: z._default(z.number(), 10) })) });

describe('validation', () => {
  it('gives the parsed value, with defaults and without unknown keys', () => {
    const result = validate(Team, { contexts: [{ name: 'docs', other: true }] });
    assert.deepEqual(result, { ok: true, value: { contexts: [{ name: 'docs', cap: 10 }] } });
  });

  it('names the place and the cause of every problem', () => {
    const { problem } = validate(Team, { contexts: [{ name: 'docs', cap: 'many' }, {}] });
    assert.match(
      problem,
      /^contexts\.0\.cap: .*expected number, received string; contexts\.1\.name: .*expected string/,
    );
  });

  it('names no place when the whole value is wrong', () => {
    assert.match(validate(Team, null).problem, /^Invalid input: expected object, received null$/);
  });

  it('does not repeat a wrong value, which may be a key', () => {
    assert.doesNotMatch(validate(Team, { contexts: 'sk-secret' }).problem, /sk-secret/);
  });

  it("leaves zod's shared configuration as it was", () => {
    const before = { ...z.config() };
    validate(Team, null);
    assert.deepEqual({ ...z.config() }, before);
  });
});
