import { Emitter } from '../../../../base/events.ts';
import type { Question } from '../../../../chat/turn.ts';
import type { Pin } from '../../../../workspace/contexts/context.ts';
import type { Attachment } from '../../../../workspace/contexts/scope.ts';
import type { EditorState } from '../../../../workspace/workspace.ts';
import type { Chip, Typed } from '../../protocol/chat.ts';
import type { SidebarParts } from '../parts.ts';
import { attachmentChip, contextChip, editorChips, excludedChip, pinChip, withoutChips } from './chips.ts';

interface Written extends Typed {
  readonly attachments: readonly Attachment[];
}

interface Removable {
  readonly chip: Chip;
  remove(): void;
}

const BLANK: Written = { text: '', edits: {}, attachments: [] };
const keyOf = (conversationId: string): string => `draft:${conversationId}`;
const idOf = (attachment: Attachment): string => attachmentChip(attachment, []).id;

/** The question being written in each conversation, with everything that it draws on. It outlasts the window. */
export class Draft {
  readonly #parts: SidebarParts;
  readonly #changed = new Emitter();
  readonly #typed = new Emitter();
  readonly #restored = new Emitter<string>();
  readonly #removedChips = new Set<string>();
  readonly #refusals = new Map<string, string | undefined>();

  readonly onType = this.#typed.event;
  /** An attachment or a chip changed. */
  readonly onChange = this.#changed.event;
  /** A question came back to this conversation's draft. */
  readonly onRestore = this.#restored.event;

  constructor(parts: SidebarParts) {
    this.#parts = parts;
  }

  async question(): Promise<Question & { readonly editor: EditorState }> {
    const address = this.#parts.current.address();
    const { text, attachments } = this.#read(address.conversationId);
    return { ...address, text, attachments, editor: await this.editor() };
  }

  async editor(): Promise<EditorState> {
    const removed = new Set(this.#removedChips);
    return withoutChips(await this.#parts.editorState(), removed);
  }

  typed(conversationId: string): Typed {
    const { text, edits } = this.#read(conversationId);
    return { text, edits };
  }

  /** Why the last question came back, until the user types. */
  refusal(conversationId: string): string | undefined {
    return this.#refusals.get(conversationId);
  }

  isBlank(conversationId: string): boolean {
    return this.#parts.memento.get(keyOf(conversationId)) === undefined;
  }

  type(conversationId: string, typed: Typed): void {
    this.#refusals.delete(conversationId);
    this.#write(conversationId, typed);
  }

  clear(conversationId: string): void {
    this.#write(conversationId, BLANK);
  }

  /** Puts a question back in its box, before whatever the user has typed there since. */
  restore(conversationId: string, question: Question | undefined, refusal?: string): void {
    const { text, edits } = this.#read(conversationId);
    const before = (since: string | undefined): string => [question?.text, since].filter(Boolean).join('\n');
    if (question?.turnId) {
      this.#write(conversationId, { edits: { ...edits, [question.turnId]: before(edits[question.turnId]) } });
    } else {
      this.#write(conversationId, { text: before(text) });
      for (const attachment of question?.attachments ?? []) this.attach(attachment, conversationId);
    }
    this.#refusals.set(conversationId, refusal);
    this.#restored.fire(conversationId);
  }

  attach(attachment: Attachment, conversationId = this.#parts.current.id()): void {
    this.#write(conversationId, { attachments: [...this.#without(attachment, conversationId), attachment] });
  }

  takeAttachments(conversationId: string): readonly Attachment[] {
    const { attachments } = this.#read(conversationId);
    this.#write(conversationId, { attachments: [] });
    return attachments;
  }

  /** A new conversation starts with all of the editor's state again. */
  restoreEditorChips(): void {
    this.#removedChips.clear();
    this.#changed.fire();
  }

  chips(editor: EditorState): Chip[] {
    return [...this.#standing().map(({ chip }) => chip), ...editorChips(editor)];
  }

  removeChip(id: string): void {
    const standing = this.#standing().find(({ chip }) => chip.id === id);
    if (standing) standing.remove();
    else this.#removedChips.add(id);
    this.#changed.fire();
  }

  /** The user's own pins and those of the active contexts, less what is excluded. */
  pins(): Pin[] {
    const { current, workspace } = this.#parts;
    const all = [...current.activeContexts().flatMap(({ pins }) => pins), ...workspace.pins.list()];
    const excluded = current.excluded();
    return [...new Map(all.map((pin) => [pinChip(pin).id, pin])).values()].filter(
      ({ file }) => !excluded.includes(file),
    );
  }

  /** A pin of the team file is not the user's to delete, so its file leaves this conversation instead. */
  unpin(pin: Pin): void {
    const { current, workspace } = this.#parts;
    const isSame = (other: Pin): boolean => pinChip(other).id === pinChip(pin).id;
    workspace.pins.removeOne(pin);
    if (this.pins().some(isSame)) current.setExcluded(pin.file, true);
  }

  /** A file's pins are cut together, so the choice is made for all of them. */
  settleOverflow(file: string, choice: NonNullable<Pin['overflow']> | 'unpin'): void {
    for (const pin of this.pins().filter((each) => each.file === file && !each.lost)) {
      if (choice === 'unpin') this.unpin(pin);
      else this.#parts.workspace.pins.add({ ...pin, overflow: choice });
    }
  }

  #standing(): Removable[] {
    const { current, workspace } = this.#parts;
    const conversationId = current.id();
    return [
      ...current
        .activeContexts()
        .map((context) => ({ chip: contextChip(context), remove: () => current.setContextActive(context.id, false) })),
      ...this.pins().map((pin) => ({ chip: pinChip(pin), remove: () => this.unpin(pin) })),
      ...current
        .excluded()
        .map((file) => ({ chip: excludedChip(file), remove: () => current.setExcluded(file, false) })),
      ...this.#read(conversationId).attachments.map((attachment) => ({
        chip: attachmentChip(attachment, workspace.contexts()),
        remove: () => this.#write(conversationId, { attachments: this.#without(attachment, conversationId) }),
      })),
    ];
  }

  #without(attachment: Attachment, conversationId: string): Attachment[] {
    return this.#read(conversationId).attachments.filter((other) => idOf(other) !== idOf(attachment));
  }

  #read(conversationId: string): Written {
    return this.#parts.memento.get(keyOf(conversationId)) ?? BLANK;
  }

  #write(conversationId: string, change: Partial<Written>): void {
    const written = { ...this.#read(conversationId), ...change };
    const isBlank = !written.text && written.attachments.length === 0 && Object.keys(written.edits).length === 0;
    this.#parts.memento.update(keyOf(conversationId), isBlank ? undefined : written);
    (change.attachments ? this.#changed : this.#typed).fire();
  }
}
