import * as z from 'zod/mini';
import { type Validated, validate } from '../base/validation.ts';
import { type Document, isRefusal } from '../documents/document.ts';
import type { ToolSchema } from '../models/model.ts';
import type { Omission } from '../prompt/input.ts';
import type { Source } from '../prompt/source.ts';
import type { Corpus } from '../retrieval/corpus.ts';
import type { Scope } from '../workspace/contexts/scope.ts';
import { fileOf } from '../workspace/paths.ts';
import type { Workspace } from '../workspace/workspace.ts';

export interface ToolContext {
  readonly workspace: Workspace;
  readonly corpus: Corpus;
  readonly scope: Scope;
}

export interface ToolOutput {
  readonly text?: string;
  readonly sources: readonly Source[];
}

/** A call whose arguments are valid. */
export interface Invocation {
  /** One line for the chat. */
  readonly summary: string;
  run(context: ToolContext): Promise<ToolOutput>;
}

export interface Tool {
  readonly schema: ToolSchema;
  prepare(written: unknown): Validated<Invocation>;
}

/** A valid call that cannot be served. The model is told why. */
export class ToolError extends Error {
  /** The row for the ledger, when the model asked for a file that it may not have. */
  readonly omission: Omission | undefined;

  constructor(message: string, omission?: Omission) {
    super(message);
    this.omission = omission;
  }
}

interface Definition<Arguments> {
  readonly name: string;
  readonly description: string;
  readonly arguments: z.ZodMiniType<Arguments>;
  summary(given: Arguments): string;
  run(given: Arguments, context: ToolContext): Promise<ToolOutput>;
}

export function defineTool<Arguments>(definition: Definition<Arguments>): Tool {
  const { name, description } = definition;
  const { $schema, ...parameters } = z.toJSONSchema(definition.arguments, {
    // The bounds of a safe integer would cost tokens in every request, and say nothing.
    override: ({ jsonSchema }) => {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  return {
    schema: { name, description, parameters: { ...parameters } },
    prepare(written) {
      const given = validate(definition.arguments, written);
      if (!given.ok) return given;
      return {
        ok: true,
        value: { summary: definition.summary(given.value), run: (context) => definition.run(given.value, context) },
      };
    },
  };
}

/** Reads a path that the model named, if the turn's scope and the gate both allow it. */
export async function readAllowed(path: string, { workspace, corpus, scope }: ToolContext): Promise<Document> {
  const file = fileOf(workspace.roots(), path);
  if (!file || !scope.allows(file))
    throw new ToolError(`${path} is not in the active contexts or pins. list_files shows what is.`);
  const reading = await corpus.read(file);
  if (!isRefusal(reading)) return reading;
  const { reason, refused } = reading;
  const omission: Omission = {
    file,
    path: reading.path,
    cause: 'refused',
    reason: `Asked for by the model. ${reason}`,
  };
  throw new ToolError(`${path} cannot be read. ${reason}`, refused === 'missing' ? undefined : omission);
}
