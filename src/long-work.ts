/** Steps that keep the thread busy on a huge circuit, and the two hooks by which the command line stays alive in them. */

type Guard = <T>(work: () => T | Promise<T>) => Promise<T>;

let guard: Guard = async (work) => work();

/** Marks a step that may keep this thread busy for seconds, during which no signal handler can run. */
export function longWork<T>(work: () => T | Promise<T>): Promise<T> {
  return guard(work);
}

/** For the command line, which owns the process and may cut such steps short. Returns the guard that was replaced. */
export function guardLongWork(next: Guard): Guard {
  const previous = guard;
  guard = next;
  return previous;
}

type Listener = (step: string, fraction: number) => void;

let listener: Listener | undefined;

/** Says how far a step has got. Loops over all gates call it about once a million. */
export function reportStep(step: string, fraction: number): void {
  listener?.(step, fraction);
}

export function listenToSteps(next: Listener | undefined): Listener | undefined {
  const previous = listener;
  listener = next;
  return previous;
}
