import { setImmediate } from 'node:timers/promises';
import { createContext, runInContext } from 'node:vm';
import type { Circuit } from '../circuit/circuit.js';
import type { Method } from '../compile/program.js';
import { guardLongWork } from '../long-work.js';
import { EXIT } from './exit.js';
import { complain } from './output.js';

/** The work has this long to stop by itself; it may be stuck on a pipe that nobody reads. */
const GRACE_MILLISECONDS = 800;

/** With up to this many gates, no compile step keeps Ctrl-C waiting for long. */
const QUICK_TO_COMPILE: Record<Method, number> = { fast: 200_000, paper: 20_000 };

export function slowToCompile({ ands }: Circuit, method: Method = 'fast'): boolean {
  return ands > QUICK_TO_COMPILE[method];
}

export interface Patience {
  readonly graceMilliseconds?: number;
  /** Whether Ctrl-C may end the process in the middle of a step that keeps this thread busy, rather than after it. */
  readonly mayBreak?: () => boolean;
}

/**
 * Gives `work` a signal that Ctrl-C and SIGTERM abort, after which the exit status is 130. If the work does not
 * end in time, or at a second Ctrl-C, the process exits with the line that `howFar` gives.
 */
export async function interruptible<T>(
  work: (signal: AbortSignal) => Promise<T>,
  howFar: () => string,
  { graceMilliseconds = GRACE_MILLISECONDS, mayBreak = () => false }: Patience = {},
): Promise<T> {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const giveUp = (): never => {
    complain(`interrupted ${howFar()}`);
    process.exit(EXIT.interrupted);
  };
  const interrupt = (): void => {
    if (controller.signal.aborted) giveUp();
    controller.abort();
    process.exitCode = EXIT.interrupted;
    timer = setTimeout(giveUp, graceMilliseconds);
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  const outerGuard = guardLongWork(async (step) => {
    if (!mayBreak()) return step();
    await deliverSignals();
    return controller.signal.aborted ? giveUp() : breakOnCtrlC(step, giveUp);
  });
  try {
    return await work(controller.signal);
  } finally {
    guardLongWork(outerGuard);
    clearTimeout(timer);
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}

/** Node drops a signal that is still on its way when a breakable script starts. Between two immediates it polls for them. */
async function deliverSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}

let context: object | undefined;

/** Node watches for Ctrl-C on another thread while a script runs, and can stop even a busy loop that the script calls. */
function breakOnCtrlC<T>(step: () => T, giveUp: () => never): T {
  context = Object.assign(context ?? createContext(), { step });
  try {
    return runInContext('step()', context, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') giveUp();
    throw error;
  } finally {
    Object.assign(context, { step: undefined });
  }
}
