/** Not even the question and the instructions fit under the cap. */
export class PromptTooLargeError extends Error {}
