/**
 * A suite in `test/real` says what it needs, and is skipped by name where that cannot be downloaded:
 *
 *   describe('the MCP server, with the Python client', () => {
 *     let python;
 *     needs(async () => { python = await pythonWith('mcp', ['mcp==1.26.0']); });
 *     it('lists the tools', async () => { const { stdout } = await execute(python, [script]); … });
 *   });
 */
import { Unavailable } from '../../scripts/installs.mjs';

/** A first run downloads some hundreds of megabytes. */
const INSTALL_MILLISECONDS = 900_000;

/** A `before` hook that may install. Any failure but a missing download fails the suite. */
export function needs(prepare: () => Promise<unknown>): void {
  before(async function () {
    this.timeout(INSTALL_MILLISECONDS);
    try {
      await prepare();
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      console.log(`    SKIPPED "${this.test.parent.fullTitle()}": ${error.message}`);
      this.skip();
    }
  });
}
