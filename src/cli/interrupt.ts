import { EXIT } from './exit.js';
import { complain } from './output.js';

/** The work has this long to stop by itself; it may be stuck on a pipe that nobody reads. */
const GRACE_MILLISECONDS = 800;

/**
 * Gives `work` a signal that Ctrl-C and SIGTERM abort, after which the exit status is 130. If the work does not
 * end in time, or at a second Ctrl-C, the process exits with the line that `howFar` gives.
 */
export async function interruptible<T>(
  work: (signal: AbortSignal) => Promise<T>,
  howFar: () => string,
  graceMilliseconds = GRACE_MILLISECONDS,
): Promise<T> {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const giveUp = (): void => {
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
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
