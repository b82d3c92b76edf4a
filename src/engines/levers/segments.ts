/**
 * The `segments` lever. Many designs forget: their state depends only on the last so many cycles of input. A stretch
 * of one stream is then cut into segments that run side by side in the lanes.
 *
 * Each segment first runs the end of the one before it from a guessed state, which gives a guess at its own start.
 * Then all run in full. If every segment ended where the next one started, the first one's true start has carried
 * through them all, and the result is exact. Otherwise the ends give better starts, and they run again.
 */

import { addDigests } from '../../circuit/digest.js';
import { wordsFor } from '../../circuit/lanes.js';
import type { Lowered } from '../../compile/program.js';
import { Image } from '../cpu/image.js';
import { instantiate, kernelModule } from '../cpu/kernel.js';
import type { Job, Span } from '../engine.js';

export const SEGMENTS = 256;
const WORDS = SEGMENTS / 32;
const SLOT = SEGMENTS / 8;
const SCRATCH_BYTES = 1536 + 2048 * SLOT;

/** The exports of native-free-kernels/wasm/segments.ts. */
interface SegmentsKernel {
  configure(seed: number, stride: number, vectors: number, vectorSize: number, scratch: number): void;
  advance(
    code: number,
    base: number,
    firstCycle: number,
    from: number,
    to: number,
    observed: boolean,
  ): bigint;
}

export interface Pass {
  /** The segments that did not start where the one before them ended. */
  readonly unsettled: number;
  /** These two hold once none is unsettled. */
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
   * Yields each pass over a span whose length is a multiple of SEGMENTS, for as long as the caller asks.
   * In between it yields nothing, at least every `slice` cycles of the lanes, so that a run can be interrupted.
   */
  *passes(state: Uint32Array, span: Span, warmUp: number, slice: number): Generator<Pass | undefined, never> {
    const { image, kernel, job } = this;
    const [{ code, tiles }] = image.duties;
    const stride = span.cycles / SEGMENTS;
    kernel.configure(
      job.seed,
      stride,
      image.order(span).vectors,
      4 * wordsFor(job.circuit.inputs),
      this.scratch,
    );

    let starts: Uint32Array = new Uint32Array(state.length * WORDS).map(
      (_, at) => -state[Math.floor(at / WORDS)],
    );
    const written = new Uint32Array(starts.length);
    for (let from = stride - Math.min(warmUp, stride), observed = false; ; from = 0, observed = true) {
      image.load({ firstLane: 0, lanes: SEGMENTS, state: starts });
      let digest = 0n;
      for (let at = from; at < stride; at += slice) {
        if (at > from) yield undefined;
        const to = Math.min(at + slice, stride);
        digest = addDigests(digest, kernel.advance(code, tiles[0].base, span.firstCycle, at, to, observed));
      }
      const ends = image.state();
      const next = handOn(state, ends);
      const last = state.map((_, latch) => ends[latch * WORDS + WORDS - 1] >>> 31);
      yield observed ? { unsettled: countDifferent(starts, next), digest, state: last } : undefined;
      starts = observed ? carryHeld(state, starts, ends, written) : next;
    }
  }
}

/** Moves each segment's end into the next lane, and the true start into the first. */
function handOn(first: Uint32Array, ends: Uint32Array): Uint32Array {
  const starts = new Uint32Array(ends.length);
  for (let at = 0; at < ends.length; at++) {
    starts[at] = (ends[at] << 1) | (at % WORDS === 0 ? first[at / WORDS] : ends[at - 1] >>> 31);
  }
  return starts;
}

/**
 * As `handOn`, but a latch that a segment has never been seen to change is taken to hold its value, and passes on the
 * segment's new start. A write to a memory then reaches all later segments in one pass rather than one a pass.
 * That is how a carry ripples, so an addition does it for 32 lanes.
 */
function carryHeld(
  first: Uint32Array,
  starts: Uint32Array,
  ends: Uint32Array,
  written: Uint32Array,
): Uint32Array {
  const next = new Uint32Array(ends.length);
  for (let at = 0, carry = 0; at < ends.length; at++) {
    written[at] |= starts[at] ^ ends[at];
    const set = (ends[at] & written[at]) >>> 0;
    const setOrHeld = (set | ~written[at]) >>> 0;
    const sum = set + setOrHeld + (at % WORDS === 0 ? first[at / WORDS] : carry);
    next[at] = sum ^ set ^ setOrHeld;
    carry = Number(sum >= 2 ** 32);
  }
  return next;
}

function countDifferent(a: Uint32Array, b: Uint32Array): number {
  const lanes = new Uint32Array(WORDS);
  for (let at = 0; at < a.length; at++) lanes[at % WORDS] |= a[at] ^ b[at];
  return lanes.reduce((count, word) => count + word.toString(2).replaceAll('0', '').length, 0);
}
