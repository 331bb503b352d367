import * as vscode from 'vscode';
import { messageOf } from '../../../base/log.ts';
import { inertNotice } from '../notice-text.ts';

/** One screen of a flow. It resolves with the screen to show next, or with nothing when the flow is over. */
export type Step = () => Promise<Step | undefined>;

export interface Screen {
  readonly title: string;
  readonly step: number;
  readonly totalSteps: number;
  readonly back?: Step;
}

interface PickScreen<Item> extends Screen {
  readonly placeholder: string;
  readonly items: readonly Item[];
  readonly accept: (item: Item, typed: string) => Step;
}

interface InputScreen extends Screen {
  readonly prompt: string;
  readonly value: string;
  readonly placeholder?: string;
  readonly password?: boolean;
  /** A failure that led back to this screen. */
  readonly problem?: string;
  /** Shown while `accept` runs. */
  readonly busy?: string;
  /** Runs `accept` as the screen opens. */
  readonly acceptAtOnce?: boolean;
  /** Offered as a button once `accept` has failed. */
  readonly saveAnyway?: (value: string) => Promise<undefined>;
  readonly onChange?: (value: string) => void;
  /** What it throws is shown under the box, which keeps its text. The signal aborts when the user leaves. */
  readonly accept: (value: string, signal: AbortSignal) => Promise<Step> | Step;
}

export async function runSteps(first: Step): Promise<void> {
  for (let step: Step | undefined = first; step; ) step = await step();
}

export function showPick<Item extends vscode.QuickPickItem>(screen: PickScreen<Item>): Promise<Step | undefined> {
  const pick = vscode.window.createQuickPick<Item>();
  pick.placeholder = screen.placeholder;
  pick.items = screen.items;
  return show(pick, screen, (leave) =>
    pick.onDidAccept(() => {
      const [item] = pick.selectedItems;
      if (item) leave(screen.accept(item, pick.value.trim()));
    }),
  );
}

export function showInput(screen: InputScreen): Promise<Step | undefined> {
  const { prompt, value, placeholder, password = false, saveAnyway } = screen;
  const box = Object.assign(vscode.window.createInputBox(), { prompt, value, placeholder, password });
  const saveButton = { iconPath: new vscode.ThemeIcon('save'), tooltip: 'Save Anyway' };
  box.validationMessage = screen.problem && inertNotice(screen.problem);

  return show(box, screen, (leave) => {
    let attempt: AbortController | undefined;
    const rest = (problem?: string): void => {
      attempt?.abort();
      Object.assign(box, { busy: false, prompt, validationMessage: problem && inertNotice(problem) });
    };
    const accept = async (): Promise<void> => {
      if (box.busy) return;
      attempt = new AbortController();
      const { signal } = attempt;
      Object.assign(box, { busy: true, prompt: screen.busy ?? prompt, validationMessage: undefined });
      try {
        const next = await screen.accept(box.value.trim(), signal);
        if (!signal.aborted) leave(next);
      } catch (error) {
        if (signal.aborted) return;
        rest(messageOf(error));
        if (saveAnyway && !box.buttons.includes(saveButton)) box.buttons = [...box.buttons, saveButton];
      }
    };
    let last = value;
    box.onDidAccept(accept);
    box.onDidChangeValue((typed) => {
      // The editor also reports the value that the box opened with.
      if (typed === last) return;
      last = typed;
      screen.onChange?.(typed);
      rest();
    });
    box.onDidTriggerButton((button) => {
      const typed = box.value.trim();
      if (button === saveButton && typed) leave(async () => saveAnyway?.(typed));
    });
    if (screen.acceptAtOnce) void accept();
    return { dispose: () => attempt?.abort() };
  });
}

function show(
  input: vscode.InputBox | vscode.QuickPick<vscode.QuickPickItem>,
  { title, step, totalSteps, back }: Screen,
  listen: (leave: (next: Step | undefined) => void) => vscode.Disposable,
): Promise<Step | undefined> {
  // People leave the window to fetch a key or to start a server.
  Object.assign(input, { title, step, totalSteps, ignoreFocusOut: true });
  input.buttons = back ? [vscode.QuickInputButtons.Back] : [];
  const { promise, resolve } = Promise.withResolvers<Step | undefined>();
  input.onDidHide(() => resolve(undefined));
  input.onDidTriggerButton((button) => {
    if (button === vscode.QuickInputButtons.Back) resolve(back);
  });
  const listening = listen(resolve);
  input.show();
  return promise.finally(() => {
    listening.dispose();
    input.dispose();
  });
}
