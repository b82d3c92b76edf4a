import { createContext, runInContext } from 'node:vm';
import { guardLongWork } from '../long-work.js';
import { EXIT } from './exit.js';
import { complain } from './output.js';

/** The work has this long to stop by itself; it may be stuck on a pipe that nobody reads. */
const GRACE_MILLISECONDS = 800;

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
  { graceMilliseconds = GRACE_MILLISECONDS, mayBreak = () => true }: Patience = {},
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
  const outerGuard = guardLongWork((step) => (mayBreak() ? breakOnCtrlC(step, giveUp) : step()));
  try {
    return await work(controller.signal);
  } finally {
    guardLongWork(outerGuard);
    clearTimeout(timer);
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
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
