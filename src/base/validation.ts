import * as z from 'zod/mini';
import en from 'zod/v4/locales/en.js';

export type Validated<T> = { readonly ok: true; readonly value: T } | { readonly ok: false; readonly problem: string };

/** Checks outside data against a schema. The locale is passed per call, as other extensions share zod's global one. */
export function validate<T>(schema: z.ZodMiniType<T>, value: unknown): Validated<T> {
  const result = z.safeParse(schema, value, { error: en().localeError });
  if (result.success) return { ok: true, value: result.data };
  const problems = result.error.issues.map(({ path, message }) =>
    path.length > 0 ? `${path.map(String).join('.')}: ${message}` : message,
  );
  return { ok: false, problem: problems.join('; ') };
}
