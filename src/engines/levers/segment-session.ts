import { wordsFor } from '../../circuit/lanes.js';
import type { Lowered } from '../../compile/program.js';
import type { Batch, Job, Session, Setup, Span, SpanResult } from '../engine.js';
import { nextPace } from '../pace.js';
import { type Pass, SEGMENTS, Segments } from './segments.js';

const FIRST_STRIDE = 16;
const LONGEST_STRIDE = 2 ** 14;
/** After a failure, segments this many times as long are tried. */
const STRIDE_GROWTH = 6;
/** Failed attempts may take this share of the time that the plain run would. */
const FAILURE_BUDGET = 0.005;
/** Passes that are made even if they settle nothing, and the most that are made while they do. */
const FREE_PASSES = 6;
const MOST_PASSES = 24;

interface Attempt {
  readonly span: Span;
  readonly stride: number;
  readonly passes: Generator<Pass | undefined, never>;
  made: number;
  unsettled: number;
}

/**
 * Decides when to run in segments, and how long they are. It starts short, to learn cheaply how soon the design
 * forgets. Traced cycles, leftovers and stretches that don't settle go to a plain session, which also holds the state.
 */
export class SegmentSession implements Session {
  readonly setup: Setup;
  condition: Session['condition'] = 'warming';
  private readonly job: Job;
  private readonly plain: Session;
  private readonly segments: Segments;
  /** What a cycle of all segments costs, in cycles of one stream. */
  private readonly laneCost: number;
  private attempt: Attempt | undefined;
  private stride = FIRST_STRIDE;
  /** The cycles in which the design is thought to forget. */
  private warmUp = FIRST_STRIDE;
  /** In cycles of one stream. */
  private wasted = 0;
  /** Successes less failures, since the first success. */
  private credit = 0;
  private plainUntil = 0;
  private plainPace = 1;

  constructor(job: Job, program: Lowered, plain: Session) {
    this.setup = { engine: 'levers', threads: 1, levers: ['segments', ...(plain.setup.levers ?? [])] };
    this.job = job;
    this.plain = plain;
    // The fixed part is the lanes' keys, which on a tiny circuit cost far more than its gates.
    this.laneCost = 3 + 15_000 / (job.circuit.ands + 150);
    this.segments = new Segments(job, program);
  }

  get idealSpan(): number {
    return SEGMENTS * this.stride;
  }

  load(batch: Batch): Promise<void> {
    this.attempt = undefined;
    this.plainUntil = 0;
    return this.plain.load(batch);
  }

  async advance(span: Span): Promise<SpanResult> {
    const { firstCycle } = span;
    if (span.traceLane !== undefined) {
      this.condition &&= 'failed';
      return this.advancePlainly(span, span.cycles);
    }
    if (firstCycle < this.plainUntil) return this.advancePlainly(span, this.plainUntil - firstCycle);
    if (!this.attempt || this.attempt.span.cycles > span.cycles) {
      const flips = this.job.forces.map(({ until }) => until - firstCycle).filter((distance) => distance > 0);
      const cycles = Math.min(span.cycles, this.idealSpan, ...flips);
      if (cycles < Math.max(SEGMENTS, 12 * this.warmUp)) return this.advancePlainly(span, cycles);
      this.attempt = await this.begin(this.shorten(span, cycles - (cycles % SEGMENTS)));
    }
    return this.proceed(this.attempt);
  }

  state(): Promise<Uint32Array> {
    return this.plain.state();
  }

  close(): Promise<void> {
    return this.plain.close();
  }

  private async begin(span: Span): Promise<Attempt> {
    // Some tens of milliseconds of work.
    const slice = Math.ceil(2.5e7 / (this.job.circuit.ands + 1e4));
    const passes = this.segments.passes(await this.plain.state(), span, this.warmUp, slice);
    return { span, stride: span.cycles / SEGMENTS, passes, made: 0, unsettled: SEGMENTS };
  }

  private async proceed(attempt: Attempt): Promise<SpanResult> {
    const pass = attempt.passes.next().value;
    if (pass?.unsettled === 0) {
      const warmed = Math.min(this.warmUp, attempt.stride) + attempt.made * attempt.stride;
      // Several passes point to latches that hold, for which no warm-up is long enough.
      if (attempt.made === 1 || this.condition)
        this.warmUp = Math.max(this.warmUp, Math.min(warmed, 4 * this.warmUp));
      this.stride = Math.min(LONGEST_STRIDE, Math.max(8 * this.warmUp, 4 * this.stride));
      this.condition = undefined;
      this.credit++;
      await this.load({ firstLane: 0, lanes: 1, state: pass.state });
      return { digest: pass.digest, cycles: attempt.span.cycles };
    }
    if (pass) {
      const hopeful = ++attempt.made < FREE_PASSES + this.warmUp / attempt.stride - 1;
      const settling = pass.unsettled < 0.95 * attempt.unsettled && attempt.made < MOST_PASSES;
      attempt.unsettled = pass.unsettled;
      // Only the true start is moving on, a segment a pass: something counts, or remembers for longer than this.
      const hopeless =
        attempt.made >= 3 && pass.unsettled >= SEGMENTS - 1 - attempt.made && attempt.stride >= this.warmUp;
      if (hopeless || (!hopeful && !settling)) this.giveUp(attempt);
    }
    return { digest: 0n, cycles: 0 };
  }

  private giveUp({ span, stride, made }: Attempt): void {
    const cost = (length: number, passes: number): number => this.laneCost * length * (passes + 1);
    const longer = Math.min(STRIDE_GROWTH * stride, LONGEST_STRIDE);
    this.attempt = undefined;
    this.wasted += cost(stride, made);
    // A span that came shorter than was asked for can't be made longer.
    const canGrow = stride === this.stride && longer > stride;
    if (
      canGrow &&
      this.credit === 0 &&
      this.wasted + cost(longer, FREE_PASSES) <= FAILURE_BUDGET * this.job.cycles
    ) {
      this.stride = this.warmUp = longer;
      return;
    }
    this.credit = Math.max(0, this.credit - 1);
    if (this.credit === 0) this.condition = 'failed';
    this.plainUntil = span.firstCycle + (this.credit > 0 ? span.cycles : cost(stride, made) / FAILURE_BUDGET);
  }

  /** The caller sized the span for segments, so it is cut to what a plain session can do promptly. */
  private async advancePlainly(span: Span, most: number): Promise<SpanResult> {
    const cycles = Math.min(
      span.cycles,
      Math.ceil(most),
      Math.max(this.plainPace, this.plain.idealSpan ?? 1),
    );
    const start = performance.now();
    this.attempt = undefined;
    const result = await this.plain.advance(this.shorten(span, cycles));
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
