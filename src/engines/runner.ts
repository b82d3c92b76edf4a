import type { Contender } from './contenders.js';
import type { Session, Span, SpanResult } from './engine.js';

/** A session is judged after this long at work, not counting its first span, and this many spans. */
const TRIAL_SECONDS = 0.015;
const TRIAL_SPANS = 3;
const REMEMBERED_SPANS = 6;

/** A session under a stopwatch. */
export class Runner {
  readonly name: string;
  readonly contender: Contender;
  readonly session: Session;
  /** Whether it has run before. */
  readonly warm: boolean;
  /** Seconds a cycle, in the latest spans. */
  private readonly paces: number[] = [];
  private seconds = 0;
  /** Work that has not yet led to a cycle. */
  private unpaid = 0;

  constructor(contender: Contender, session: Session, warm = false) {
    this.warm = warm;
    this.name = contender.name;
    this.contender = contender;
    this.session = session;
  }

  /** The best of late, since warm-up and other processes only ever slow a session. */
  get secondsPerCycle(): number {
    return this.session.condition === 'failed' ? Number.POSITIVE_INFINITY : Math.min(...this.paces);
  }

  /** Whether there is a rough figure. */
  get glimpsed(): boolean {
    return this.seconds >= TRIAL_SECONDS / 5 && this.paces.length >= TRIAL_SPANS;
  }

  get judged(): boolean {
    const { condition } = this.session;
    return condition
      ? condition === 'failed'
      : this.unpaid === 0 && this.seconds >= TRIAL_SECONDS && this.paces.length >= TRIAL_SPANS;
  }

  /** One that is behind may get longer: its code may not be optimised yet, or the optimiser may have one of its cores. */
  judgedAgainst(leader: Runner, sequentialSeconds: number): boolean {
    const lag = this.secondsPerCycle / leader.secondsPerCycle;
    const promised =
      (this.contender.promise?.(sequentialSeconds) ?? Number.POSITIVE_INFINITY) < leader.secondsPerCycle;
    const grace = promised && lag > 1.5 ? 6 : lag < 3 && !this.warm ? 3 : 1;
    return (
      this.judged && (lag < 1 || lag === Number.POSITIVE_INFINITY || this.seconds >= grace * TRIAL_SECONDS)
    );
  }

  /** The same session under a new stopwatch. */
  again(): Runner {
    return new Runner(this.contender, this.session, true);
  }

  async advance(span: Span): Promise<SpanResult> {
    const start = performance.now();
    const result = await this.session.advance(span);
    this.unpaid += (performance.now() - start) / 1e3;
    const { cycles = span.cycles } = result;
    if (cycles === 0) return result;
    if (this.paces.length > 0) this.seconds += this.unpaid;
    if (this.paces.push(this.unpaid / cycles) > REMEMBERED_SPANS) this.paces.shift();
    this.unpaid = 0;
    return result;
  }
}
