import { Emitter } from '../../../../base/events.ts';
import type { Question } from '../../../../chat/turn.ts';
import type { Pin } from '../../../../workspace/contexts/context.ts';
import type { Attachment } from '../../../../workspace/contexts/scope.ts';
import type { EditorState } from '../../../../workspace/workspace.ts';
import type { Chip } from '../../protocol/chat.ts';
import type { ChatParts } from '../parts.ts';
import { attachmentChip, contextChip, editorChips, excludedChip, pinChip, withoutChips } from './chips.ts';

interface Removable {
  readonly chip: Chip;
  remove(): void;
}

/** The question being written, with everything that it draws on. */
export class Draft {
  readonly #parts: Pick<ChatParts, 'current' | 'workspace'>;
  readonly #editorState: () => Promise<EditorState>;
  readonly #changed = new Emitter();
  readonly #removedChips = new Set<string>();
  #attachments: readonly Attachment[] = [];

  /** What the user last typed. The page keeps its own copy, which outlives a reload. */
  text = '';
  /** An attachment was added, or a chip removed. */
  readonly onChange = this.#changed.event;

  constructor(parts: Pick<ChatParts, 'current' | 'workspace'>, editorState: () => Promise<EditorState>) {
    this.#parts = parts;
    this.#editorState = editorState;
  }

  async question(text = this.text): Promise<Question> {
    return { text, ...this.#parts.current.address(), attachments: this.#attachments, editor: await this.editor() };
  }

  async editor(): Promise<EditorState> {
    return withoutChips(await this.#editorState(), this.#removedChips);
  }

  attach(attachment: Attachment): void {
    const idOf = (one: Attachment): string => attachmentChip(one, []).id;
    this.#attachments = [...this.#attachments.filter((other) => idOf(other) !== idOf(attachment)), attachment];
    this.#changed.fire();
  }

  detach(attachments: readonly Attachment[]): void {
    this.#attachments = this.#attachments.filter((attachment) => !attachments.includes(attachment));
    this.#changed.fire();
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
    // Removing the pin of a whole file also removes those of its ranges, which have chips of their own.
    const others = workspace.pins.list().filter((other) => other.file === pin.file && !isSame(other));
    workspace.pins.remove(pin.file, pin.range);
    for (const other of others) workspace.pins.add(other);
    if (this.pins().some(isSame)) current.setExcluded(pin.file, true);
  }

  #standing(): Removable[] {
    const { current, workspace } = this.#parts;
    return [
      ...current
        .activeContexts()
        .map((context) => ({ chip: contextChip(context), remove: () => current.setContextActive(context.id, false) })),
      ...this.pins().map((pin) => ({ chip: pinChip(pin), remove: () => this.unpin(pin) })),
      ...current
        .excluded()
        .map((file) => ({ chip: excludedChip(file), remove: () => current.setExcluded(file, false) })),
      ...this.#attachments.map((attachment) => ({
        chip: attachmentChip(attachment, workspace.contexts()),
        remove: () => this.detach([attachment]),
      })),
    ];
  }
}
