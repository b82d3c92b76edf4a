import { wordsFor } from '../../circuit/lanes.js';
import type { Lowered } from '../../compile/program.js';
import type { Batch, Job, Lever, Look, Session, Setup, Span, SpanResult } from '../engine.js';
import { nextPace } from '../pace.js';
import { SEGMENTS } from './guesses.js';
import { SegmentCoach } from './segment-coach.js';
import { Segments, type Stretch } from './segments.js';

interface Attempt {
  readonly span: Span;
  readonly steps: Generator<undefined, Stretch>;
}

/** Runs in segments as its coach says. Traced cycles, leftovers and failures go to a plain session. */
export class SegmentSession implements Session {
  readonly setup: Setup;
  private readonly job: Job;
  private readonly openPlain: () => Session;
  /** Opened when first needed, which a failed trial never comes to. */
  private plain: Session | undefined;
  /** The state, while the plain session does not have it. */
  private parked: Uint32Array | undefined;
  private readonly segments: Segments;
  private readonly coach: SegmentCoach;
  private attempt: Attempt | undefined;
  private traced = false;
  private plainUntil = 0;
  private plainPace = 1;
  /** Whether something faster than the plain run is likely to take over. Asked at the first failure. */
  private hasRival: Look | undefined;

  constructor(
    job: Job,
    program: Lowered,
    perCycle: readonly Lever[],
    openPlain: () => Session,
    hasRival?: Look,
  ) {
    this.setup = { engine: 'levers', threads: 1, levers: ['segments', ...perCycle] };
    this.job = job;
    this.openPlain = openPlain;
    this.hasRival = hasRival;
    this.segments = new Segments(job, program);
    this.coach = new SegmentCoach(job);
  }

  get idealSpan(): number {
    return SEGMENTS * this.coach.stride;
  }

  get condition(): Session['condition'] {
    const { condition } = this.coach;
    return condition && this.traced ? 'failed' : condition;
  }

  async load({ state }: Batch): Promise<void> {
    this.attempt = undefined;
    this.plainUntil = 0;
    this.parked = state;
  }

  async advance(span: Span): Promise<SpanResult> {
    const { firstCycle } = span;
    this.traced = span.traceLane !== undefined;
    if (this.traced) return this.advancePlainly(span, span.cycles);
    if (firstCycle < this.plainUntil) return this.advancePlainly(span, this.plainUntil - firstCycle);
    if (!this.attempt || this.attempt.span.cycles > span.cycles) {
      const flips = this.job.forces.map(({ until }) => until - firstCycle).filter((distance) => distance > 0);
      const cycles = Math.min(span.cycles, this.idealSpan, ...flips);
      const stride = Math.floor(cycles / SEGMENTS);
      const tactics = this.coach.begin(stride);
      if (!tactics) return this.advancePlainly(span, cycles);
      const stretch = this.shorten(span, stride * SEGMENTS);
      this.attempt = {
        span: stretch,
        steps: this.segments.attempt(await this.state(), stretch, tactics),
      };
    }
    return this.proceed(this.attempt);
  }

  async state(): Promise<Uint32Array> {
    return this.parked ?? (await this.wake()).state();
  }

  async close(): Promise<void> {
    await this.plain?.close();
  }

  private async wake(): Promise<Session> {
    this.plain ??= this.openPlain();
    if (this.parked) await this.plain.load({ firstLane: 0, lanes: 1, state: this.parked });
    this.parked = undefined;
    return this.plain;
  }

  private async proceed({ span, steps }: Attempt): Promise<SpanResult> {
    const stretch = steps.next().value;
    if (!stretch) return { digest: 0n, cycles: 0 };
    const { cycles, digest, state } = stretch;
    await this.load({ firstLane: 0, lanes: 1, state });
    if (cycles < span.cycles && this.hasRival) {
      if (await this.hasRival(state, span)) this.coach.economise();
      this.hasRival = undefined;
    }
    this.plainUntil = span.firstCycle + cycles + (await this.coach.review(cycles));
    return { digest, cycles };
  }

  /** The caller sized the span for segments, so it is cut to what a plain session can do promptly. */
  private async advancePlainly(span: Span, most: number): Promise<SpanResult> {
    const plain = await this.wake();
    const cycles = Math.min(span.cycles, Math.ceil(most), Math.max(this.plainPace, plain.idealSpan ?? 1));
    const start = performance.now();
    this.attempt = undefined;
    const result = await plain.advance(this.shorten(span, cycles));
    const done = result.cycles ?? cycles;
    this.plainPace = nextPace(this.plainPace, done, performance.now() - start);
    return { ...result, cycles: done };
  }

  private shorten(span: Span, cycles: number): Span {
    return {
      ...span,
      cycles,
      vectors: span.vectors?.subarray(0, cycles * wordsFor(this.job.circuit.inputs)),
    };
  }
}
