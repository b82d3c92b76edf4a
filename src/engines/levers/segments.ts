/**
 * The `segments` lever. Many designs forget: their state depends only on the last so many cycles of input. A stretch
 * of one stream is then cut into segments that run side by side in the lanes.
 *
 * Each segment first runs the end of the one before it from a guessed state, which gives a guess at its own start.
 * Then all run in full. If every segment ended where the next one started, the first one's true start has carried
 * through them all, and the result is exact. Otherwise the ends give better starts, and they run again.
 * Whenever they stop, those before the first wrong start are exact.
 */
import { addDigests } from '../../circuit/digest.js';
import { wordsFor } from '../../circuit/lanes.js';
import type { Lowered } from '../../compile/program.js';
import { Image } from '../cpu/image.js';
import { instantiate, kernelModule } from '../cpu/kernel.js';
import { frameSize, type Job, type Span } from '../engine.js';
import { Guesses, type Mismatch, SEGMENTS } from './guesses.js';
import type { Pilot } from './pilot.js';

const SLOT = SEGMENTS / 8;
const SCRATCH_BYTES = 1536 + 2048 * SLOT;

/** The exports of native-free-kernels/wasm/segments.ts. */
interface SegmentsKernel {
  configure(
    seed: number,
    stride: number,
    counted: number,
    vectors: number,
    vectorSize: number,
    scratch: number,
  ): void;
  advance(
    code: number,
    base: number,
    firstCycle: number,
    from: number,
    to: number,
    observed: boolean,
  ): bigint;
}

export interface Tactics {
  /** The cycles in which the design is thought to forget. */
  readonly warmUp: number;
  /** Whether the digest is left to an extra pass at the end, rather than taken in each in case it is the last. */
  readonly digestLast: boolean;
  readonly pilot?: Pilot;
  /** Asked after each pass that did not settle: how many of the exact segments to end with, or nothing to go on. */
  judge(mismatch: Mismatch): number | undefined;
}

export interface Stretch {
  /** What was done, which may be less than the span. */
  readonly cycles: number;
  readonly digest: bigint;
  readonly state: Uint32Array;
}

export class Segments {
  private readonly job: Job;
  private readonly image: Image;
  private readonly kernel: SegmentsKernel;
  private readonly scratch: number;

  constructor(job: Job, program: Lowered) {
    this.job = job;
    this.image = new Image({ ...job, lanes: SEGMENTS, traced: false }, program);
    this.scratch = this.image.arena.allocate(SCRATCH_BYTES);
    this.kernel = instantiate(kernelModule(`segments-${SLOT}`), this.image.arena.memory);
  }

  /**
   * Attempts a span whose length is a multiple of SEGMENTS. It yields every some tens of milliseconds, so that a run can
   * be interrupted.
   */
  *attempt(state: Uint32Array, span: Span, tactics: Tactics): Generator<undefined, Stretch> {
    const { image, kernel, job, scratch } = this;
    const { warmUp, pilot, digestLast } = tactics;
    const stride = span.cycles / SEGMENTS;
    const stimulus = [image.order(span).vectors, 4 * wordsFor(job.circuit.inputs)] as const;
    kernel.configure(job.seed, stride, SEGMENTS, ...stimulus, scratch);

    const guesses = new Guesses(state);
    const offset = stride - Math.min(warmUp, stride);
    const flight = pilot && (yield* pilot.fly(state, span, offset));
    if (flight) guesses.pin(flight.latches, flight.atOffset);
    yield* this.run(guesses.starts, span, offset, false);
    guesses.warmUp(image.state());
    for (;;) {
      if (flight) guesses.pin(flight.latches, flight.atStart);
      const { starts } = guesses;
      let digest = yield* this.run(starts, span, 0, !digestLast);
      const mismatch = guesses.revise(image.state());
      const kept = mismatch.segments === 0 ? SEGMENTS : tactics.judge(mismatch);
      if (kept === undefined) continue;
      if (kept === 0) return { cycles: 0, digest: 0n, state };
      if (digestLast || kept < SEGMENTS) {
        kernel.configure(job.seed, stride, kept, ...stimulus, scratch);
        digest = yield* this.run(starts, span, 0, true);
      }
      return { cycles: kept * stride, digest, state: guesses.endOf(kept - 1) };
    }
  }

  /** Runs every segment from its cycle `from` to its end. */
  private *run(
    starts: Uint32Array,
    span: Span,
    from: number,
    observed: boolean,
  ): Generator<undefined, bigint> {
    const [{ code, tiles }] = this.image.duties;
    const stride = span.cycles / SEGMENTS;
    const { circuit } = this.job;
    // In gates, a port costs as much as dozens.
    const work = circuit.ands + 30 * frameSize(circuit) + 1e4;
    const slice = Math.ceil(5e7 / work);
    this.image.load({ firstLane: 0, lanes: SEGMENTS, state: starts });
    let digest = 0n;
    for (let at = from; at < stride; at += slice) {
      yield undefined;
      const to = Math.min(at + slice, stride);
      digest = addDigests(
        digest,
        this.kernel.advance(code, tiles[0].base, span.firstCycle, at, to, observed),
      );
    }
    return digest;
  }
}
