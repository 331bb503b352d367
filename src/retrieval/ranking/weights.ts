/**
 * What each ranking rule is worth. A passage of average length that holds every word of the question once scores 1 for
 * `passage`, and the rest are on that scale. They are round on purpose: the benchmark shows that nothing hangs on them.
 */
export const WEIGHTS = {
  /** BM25 of the passage, and how much its length counts against it. */
  passage: 1,
  passageLength: 0.5,
  /** BM25 of the whole document: a file that matches in several places is about the subject. */
  document: 0.6,
  documentLength: 0.5,
  /** A document's score flattens later than a passage's, as it is longer. */
  documentSaturation: 4,
  /** The question's words are in a name that the passage defines, or in its heading or key. */
  title: 0.5,
  /** They are in the names that the document defines anywhere. */
  documentTitles: 0.8,
  /** They are in the file's name, and they are all of it. */
  fileName: 1.5,
  wholeFileName: 1.5,
  /** How much of that is left when the name has only the start of the word. */
  prefix: 0.7,
  folder: 1,
  /** The passage defines a name that the question spells out. */
  definition: 4,
  /** How much of that a function, a constant and a file of that name get, where a type gets all. */
  function: 0.7,
  value: 0.5,
  file: 0.5,
  /** How much of that a name gets when it is one word in a sentence, and when it is two plain words side by side. */
  mentioned: 0.4,
  joined: 0.2,
  /** The share of its score that a test, an example and the like keeps. */
  sideFile: 0.5,
  /** The share that a compiled copy keeps when its source matches too. */
  copy: 0.3,
  /** The share that a passage keeps when a better one of its document is already listed. */
  repeat: 0.7,
  /** Shares of the score that the editor's state adds. They reorder close results and bring in nothing. */
  activeFile: 0.2,
  openFile: 0.08,
  citedFile: 0.1,
};

export type Weights = Readonly<typeof WEIGHTS>;
