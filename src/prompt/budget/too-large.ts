/** Not even the question and the instructions fit under the cap. */
export class PromptTooLargeError extends Error {
  /** The smallest cap that they would fit under. */
  readonly needed: number;
  /** The model's window would hold them, so a higher setting helps. */
  readonly raisable: boolean;

  constructor(message: string, needed: number, raisable = false) {
    super(message);
    this.needed = needed;
    this.raisable = raisable;
  }
}
