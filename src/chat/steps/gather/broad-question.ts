const WHOLE = '(?:project|repo|repository|code ?base|workspace|app|application|library|package|system|program|service)';
const THE_WHOLE = `(?:(?:this|the|our|my) (?:whole |entire )?${WHOLE})`;
/** The project is the subject only if no noun follows: "the app" is, and "the app context" is not. */
const ENDS = '(?= *(?:$|[^\\w\\s/-](?!\\w))| (?:to|for|in|and|as|at|please|briefly|works?|does|do|is)\\b)';

const BROAD = new RegExp(
  [
    '\\barchitectur(?:e|al)\\b',
    "\\b(?:big picture|bird'?s.eye|lay of the land|onboard me|show me around|getting oriented|repo(?:sitory)? map)",
    '\\b(?:main|key|core|major|important|central) (?:components|modules|parts|classes|abstractions|files|packages)\\b',
    '\\b(?:entry ?points?|high.level (?:overview|design|view|structure))\\b',
    '\\bwhere (?:do|should|would|can|to) (?:i |we |one )?(?:start|begin)(?= *(?:$|[?.!,])| (?:reading|looking|with|in|if)\\b)',
    `\\b(?:what|how)(?: does| is|'s) ${THE_WHOLE} (?:do|for|about|work|organi[sz]ed|structured|laid out|built|designed|put together)\\b`,
    `\\bwhat(?: is|'s) ${THE_WHOLE}${ENDS}`,
    `\\b(?:explain|describe|summari[sz]e|understand|introduce|through|about|new to|(?:overview|tour|summary|structure|layout|design|purpose|map) of) ${THE_WHOLE}${ENDS}`,
    `\\b(?:${WHOLE}|code|folder|directory) (?:structure|layout|overview|organi[sz]ation)\\b`,
    '\\bhow is (?:the|this) code (?:organi[sz]ed|structured|laid out)\\b',
    '\\b(?:overview|a tour)[ .?!]*$',
    // "Architecture" in Spanish, Portuguese, German, Italian, Russian, Chinese and Japanese.
    'arquitec?tura|architektur|architettura|архитектур|架构|アーキテクチャ',
  ].join('|'),
  'im',
);

/** A question stands at one end of what was pasted with it. */
const END_CHARACTERS = 300;

/** Whether a question is about the project as a whole, which no few passages answer. */
export function isBroad(question: string): boolean {
  return [question.slice(0, END_CHARACTERS), question.slice(-END_CHARACTERS)].some((end) => BROAD.test(end));
}
