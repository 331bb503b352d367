import axe from 'axe-core';
import type { FrameLocator } from 'playwright-core';

/** What axe-core finds wrong in a webview as it stands, a line for each element. */
export async function axeViolations(webview: FrameLocator): Promise<string[]> {
  const frame = await (await webview.locator('body').elementHandle())?.ownerFrame();
  if (!frame) throw new Error('The webview has no page.');
  if (await frame.evaluate('!window.axe')) await frame.evaluate(axe.source);
  const { violations } = await frame.evaluate<axe.AxeResults>('axe.run({ resultTypes: ["violations"] })');
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id} at ${node.target}: ${node.failureSummary}`));
}
