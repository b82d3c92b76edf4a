type Guard = <T>(work: () => T) => T;

let guard: Guard = (work) => work();

/** Marks a step that may keep this thread busy for seconds, during which no signal handler can run. */
export function longWork<T>(work: () => T): T {
  return guard(work);
}

/** For the command line, which owns the process and may cut such steps short. Returns the guard that was replaced. */
export function guardLongWork(next: Guard): Guard {
  const previous = guard;
  guard = next;
  return previous;
}
