import type { Runner } from './runner.js';

/** A reserve gets a rematch if it is at most this many times as slow as the leader. Cold code is slower. */
const WITHIN_REACH = { cold: 3, warm: 1.1 };

/** It rests for this many times as long as the run has lasted, up to a limit in milliseconds. */
const REST = { factor: 1.5, longest: 60_000 };

/**
 * The sessions that lost a trial. They stay open, which makes a rematch cheap: a trial can fall in a moment when the
 * machine is busy, and a design can change its habits.
 */
export class Reserves {
  private readonly start = performance.now();
  private readonly resting: { readonly runner: Runner; readonly until: number }[] = [];

  async admit(runner: Runner): Promise<void> {
    if (runner.session.condition === 'failed') return runner.session.close();
    const now = performance.now();
    this.resting.push({ runner, until: now + Math.min(REST.longest, REST.factor * (now - this.start)) });
  }

  /** One that has rested, and whose last pace or whose promise is within reach of the leader's present pace. */
  recall(leader: Runner, sequentialSeconds: number): Runner | undefined {
    const now = performance.now();
    const index = this.resting.findIndex(({ runner: { contender, secondsPerCycle, warm }, until }) => {
      const best = Math.min(secondsPerCycle, contender.promise?.(sequentialSeconds) ?? secondsPerCycle);
      const reach = warm ? WITHIN_REACH.warm : WITHIN_REACH.cold;
      return now >= until && best < reach * leader.secondsPerCycle;
    });
    if (index < 0) return undefined;
    return this.resting.splice(index, 1)[0].runner.again();
  }

  async close(): Promise<void> {
    await Promise.all(this.resting.map(({ runner }) => runner.session.close()));
  }
}
