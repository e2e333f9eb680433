// The entry point of the thread that watchdog.ts starts.
import * as inspector from 'node:inspector';
import { parentPort, workerData } from 'node:worker_threads';
import { loadFile } from '../boot/load-file.js';
import {
  CLEANED_UP,
  INTERRUPT,
  LEFT_TO_JOB,
  SIGNALS_HEARD,
  UNDECIDED,
  VERDICT,
  type WatchdogData,
} from './watchdog.js';

const PATIENCE_MS = 1000;
const CLEAN_UP_MS = 2000;

/** Node wires these to `process.on` in the main thread only. */
const listening =
  loadFile<Record<'startListeningIfSignal' | 'stopListeningIfSignal', (signal: string) => void>>(
    'internal/process/signal',
  );
const { signals, shared } = workerData as WatchdogData;
let received = 0;
let isEnding = false;

function endDriver(signal: NodeJS.Signals): void {
  // A driver that has cleaned up answers no more, so a second signal would only wait for it.
  if (isEnding) return;
  Atomics.store(shared, VERDICT, UNDECIDED);
  const session = new inspector.Session();
  session.connectToMainThread();
  session.post('Runtime.evaluate', { expression: `globalThis[Symbol.for('${INTERRUPT}')]('${signal}')` });
  Atomics.wait(shared, VERDICT, UNDECIDED, CLEAN_UP_MS);
  session.disconnect();
  const verdict = Atomics.load(shared, VERDICT);
  if (verdict === LEFT_TO_JOB) return;
  isEnding = true;
  // With the last listener gone, the signal does what it does to any program.
  process.removeAllListeners(signal);
  listening.stopListeningIfSignal(signal);
  // Nothing interrupts a driver that is blocked in the system, as in execSync.
  setImmediate(() => process.kill(process.pid, verdict === CLEANED_UP ? signal : 'SIGKILL'));
}

for (const signal of signals) {
  listening.startListeningIfSignal(signal);
  process.on(signal, () => {
    const count = ++received;
    setTimeout(() => Atomics.load(shared, SIGNALS_HEARD) < count && endDriver(signal), PATIENCE_MS);
  });
}
// Listening for signals does not keep a thread alive.
parentPort?.on('message', () => {});
