import type { ComponentChild, VNode } from 'preact';
import type { SpanView } from '../../../src/hosts/vscode/protocol/trace.ts';
import type { Evaluation, OfferedTool, SpanError } from '../../../src/tracing/dialects/read/content.ts';
import { formatScore, joined, oneLine } from '../../../src/tracing/inspect/labels.ts';
import type { SpanKind } from '../../../src/tracing/span.ts';
import { Some } from '../controls/some.tsx';
import { Conversation } from './conversation.tsx';
import { Fold } from './fold.tsx';
import { LongText } from './long-text.tsx';
import { Citations, Ledger, Passages } from './sources.tsx';

const NAMES: Partial<Record<SpanKind, readonly [input: string, output: string]>> = {
  tool: ['Arguments', 'Result'],
  retriever: ['Query', 'Output'],
};

function drawError({ type, message, stack }: SpanError, index: number): VNode {
  return (
    <div key={index} class="card error">
      <div class="card-body">
        <strong>{oneLine(type ?? 'Error')}</strong>
        {(message || !stack) && <LongText text={message ?? 'No message was recorded.'} title="Error" />}
        {stack && <LongText text={stack} title="Stack" look="code" lines={8} />}
      </div>
    </div>
  );
}

function drawEvaluation({ name, score, label, explanation }: Evaluation, index: number): VNode {
  return (
    <div key={index} class="card">
      <div class="card-body">
        <p>
          <strong>{oneLine(name)}</strong> {joined(score !== undefined && formatScore(score), label && oneLine(label))}
        </p>
        {explanation && <LongText text={explanation} title="Explanation" />}
      </div>
    </div>
  );
}

function drawTool({ name, description, parameters }: OfferedTool, index: number): VNode {
  return (
    <Fold key={index} heading={oneLine(name, 80)} preview={description}>
      {description && <LongText text={description} title={name} />}
      {parameters && <LongText text={parameters} title={name} look="code" />}
    </Fold>
  );
}

/** What a span says, in reading order. The parts that it lacks are left out. */
export function Content({ view: { detail, content, openable } }: { readonly view: SpanView }): VNode {
  const [inputName, outputName] = NAMES[detail.kind] ?? ['Input', 'Output'];
  const { errors, inputMessages, outputMessages, input, output, passages, ledger, citations } = content;
  const each = <Item,>(items: readonly Item[], draw: (item: Item, index: number) => VNode): ComponentChild =>
    items.length > 0 && <Some items={items}>{(shown) => shown.map(draw)}</Some>;
  const plain = (text: string | undefined, title: string): ComponentChild =>
    text && (
      <div class="card card-body">
        <LongText text={text} title={title} look={detail.kind === 'tool' ? 'code' : 'prose'} />
      </div>
    );
  const sections: [string, ComponentChild][] = [
    [detail.status === 'failure' ? 'Error' : 'Exceptions', each(errors, drawError)],
    [inputName, inputMessages.length > 0 ? <Conversation messages={inputMessages} /> : plain(input, inputName)],
    [
      outputName,
      outputMessages.length > 0 ? <Conversation messages={outputMessages} isOutput /> : plain(output, outputName),
    ],
    ['Passages', passages.length > 0 && <Passages items={passages} openable={openable} />],
    ['Ledger', ledger.length > 0 && <Ledger items={ledger} openable={openable} />],
    ['Evaluations', each(content.evaluations, drawEvaluation)],
    ['Citations', citations.length > 0 && <Citations items={citations} openable={openable} />],
    ['Tools offered', each(content.offeredTools, drawTool)],
  ];
  return <Sections sections={sections} />;
}

export function Sections({ sections }: { readonly sections: readonly [string, ComponentChild][] }): VNode {
  return (
    <>
      {sections
        .filter(([, body]) => body)
        .map(([name, body]) => (
          <div key={name} class="section">
            <h3>{name}</h3>
            {body}
          </div>
        ))}
    </>
  );
}
