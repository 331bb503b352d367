import { registerCommands } from '../commands.ts';
import type { Services } from '../services.ts';
import { contextCommands } from './context-commands.ts';
import { registerContextsView } from './contexts-view.ts';
import { registerExtractedText } from './extracted-text.ts';
import type { Parts } from './parts.ts';
import { registerPinBadges } from './pin-badges.ts';
import { pinCommands } from './pin-commands.ts';
import { showSkippedFiles } from './skipped-files.ts';

export function registerContexts(services: Services, parts: Parts): void {
  registerContextsView(services, parts);
  registerPinBadges(services, parts.workspace);
  registerCommands(services, {
    ...pinCommands(services, parts),
    ...contextCommands(services, parts),
    ...registerExtractedText(services, parts),
    showSkippedFiles: () => showSkippedFiles(parts),
  });
}
