import type { Complaint } from '../errors/server-complaint.ts';

/** Stands for the pair, which newer OpenAI models refuse on chat completions although they accept each alone. */
export const REASONING_WITH_TOOLS = 'reasoning together with tools';
/** Some chat templates have no place for a system message. */
export const SYSTEM_ROLE = 'the system role';

/** How servers speak of the parameters that they do not call by name, or whose names are ordinary words. */
const MENTIONS: Readonly<Record<string, RegExp>> = {
  [REASONING_WITH_TOOLS]: /tools.{0,40}reasoning_effort|reasoning_effort.{0,60}tools/i,
  [SYSTEM_ROLE]: /system (role|messages?|instruction)|developer instruction|support 'system'/i,
  stream_options: /stream_options|include_usage/,
  include: /encrypted.content|['"`]include['"`]|^include\b/i,
  reasoning: /['"`.]reasoning\b(?!\.summary)|^reasoning\b(?!\.summary)|reasoning[._ ]effort/i,
  reasoning_effort: /reasoning[._ ]?effort|support thinking/i,
  'reasoning.summary': /reasoning[. ]summar/i,
  output_config: /output_config|\beffort\b/,
};

const REFUSAL =
  /support|unknown|unrecogni[sz]ed|unexpected|extra|invalid|not (permitted|allowed|enabled|available)|only|deprecated|must|cannot|too (large|high)|forbidden|verified|does not match/i;

/** The server wants more of a parameter, and leaving it out for good would only make that worse. */
const DEMAND = /must be passed back|is missing/i;

/** The optional parts of one request: those that this model refused are left out, and those sent can be blamed. */
export class OptionalParameters {
  readonly #refused: ReadonlySet<string>;
  readonly #sent = new Set<string>();

  constructor(refused: ReadonlySet<string>) {
    this.#refused = refused;
  }

  /** Whether the parameter may be sent. Asking counts as sending it. */
  use(name: string): boolean {
    if (this.#refused.has(name)) return false;
    this.#sent.add(name);
    return true;
  }

  /** To be spread into a body. */
  field<Name extends string, Value>(name: Name, value: Value | undefined): { [Key in Name]?: Value } {
    return value !== undefined && this.use(name) ? ({ [name]: value } as Record<Name, Value>) : {};
  }

  /** The sent parameter that an error refuses. The first one named wins, as some errors go on to quote the request. */
  blamedBy({ parameter, message, labels }: Complaint): string | undefined {
    if (DEMAND.test(message)) return undefined;
    if (!parameter && !REFUSAL.test(`${labels} ${message}`)) return undefined;
    const places = [...this.#sent].map((name) => {
      const mention = MENTIONS[name] ?? new RegExp(`\\b${name}\\b`, 'i');
      const inMessage = message.search(mention);
      return { name, place: inMessage < 0 && mention.test(parameter) ? message.length : inMessage };
    });
    return places.filter(({ place }) => place >= 0).sort((a, b) => a.place - b.place)[0]?.name;
  }
}
