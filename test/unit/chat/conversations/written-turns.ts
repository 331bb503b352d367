export const FOLDERS = ['/project'];

/** Several pages long, so that a torn write would show. */
export function answerTo(question: string): string {
  return `The answer to ${question}. `.repeat(500);
}
