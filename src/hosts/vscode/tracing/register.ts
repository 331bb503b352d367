import type { Groundwork } from '../../../app/groundwork.ts';
import { registerCommands } from '../commands.ts';
import type { Services } from '../services.ts';
import { setDestinationHeaders } from './destination-headers.ts';
import { exportTraces } from './export-command.ts';
import { importTraces } from './import-command.ts';
import { createReceiverControl, type ReceiverControl } from './receiver-control.ts';

export function registerTracing(services: Services, core: Groundwork): ReceiverControl {
  const receiver = createReceiverControl(services, core);
  registerCommands(services, {
    importTraces: (target: unknown) => importTraces(services, core, target),
    exportTraces: (target: unknown, destination: unknown) =>
      exportTraces(services, core.tracing.traces, target, destination),
    startReceiver: receiver.start,
    stopReceiver: receiver.stop,
    setDestinationHeaders: () => setDestinationHeaders(services.extension.secrets, core.setting),
  });
  return receiver;
}
