import { nothingSleeps, planSleep } from '../../compile/stream/idle.js';
import { buildNetwork } from '../../compile/stream/network.js';
import { Arena } from '../cpu/arena.js';
import { instantiate, kernelModule } from '../cpu/kernel.js';
import {
  type Batch,
  frameSize,
  type Job,
  type Lever,
  mostFrames,
  mostVectors,
  type Session,
  type Setup,
  type Span,
  type SpanResult,
  wordsFor,
} from '../engine.js';
import type { Workbench } from '../workbench.js';
import { PROFILED_CYCLES, takeProfile } from './profile.js';
import { type LinkedStream, linkStream } from './stream-link.js';

/** The exports of native-free-kernels/wasm/stream.ts. */
interface StreamKernel {
  clearChanges(address: number): void;
  advance(
    code: number,
    seed: number,
    firstCycle: number,
    cycles: number,
    vectors: number,
    vectorSize: number,
    frames: number,
    frameSize: number,
  ): bigint;
}

/** Waking an operation costs as much as running about four of them singly, or twelve in packs. */
const SLEEP_BELOW = { single: Number(process.env.TS ?? 1 / 4), packed: Number(process.env.TP ?? 1 / 12) };

/** One stream on one thread with the `idle` lever, the `packing` lever, or both. */
export class StreamSession implements Session {
  readonly setup: Setup;
  private readonly job: Job;
  private readonly workbench: Workbench;
  private readonly idle: boolean;
  private readonly packed: boolean;
  private readonly arena = new Arena(0);
  private readonly kernel: StreamKernel;
  private readonly vectors: number;
  private readonly frames: number;
  /** Made at the first span, since what may sleep depends on the state and the stimulus. */
  private linked: LinkedStream | undefined;
  private pending: Batch | undefined;

  constructor(job: Job, workbench: Workbench, levers: readonly Lever[]) {
    const { circuit } = job;
    this.setup = { engine: 'levers', threads: 1, levers };
    this.job = job;
    this.workbench = workbench;
    this.idle = levers.includes('idle');
    this.packed = levers.includes('packing');
    this.kernel = instantiate(kernelModule('stream-1'), this.arena.memory);
    this.vectors = this.arena.allocate(4 * wordsFor(circuit.inputs) * mostVectors(circuit));
    this.frames = this.arena.allocate(job.traced ? frameSize(circuit) * mostFrames(circuit) : 0);
  }

  /** The first span's stimulus is all that the profile sees. */
  get idealSpan(): number | undefined {
    return this.idle && !this.linked ? PROFILED_CYCLES : undefined;
  }

  async load(batch: Batch): Promise<void> {
    this.pending = batch;
  }

  async advance(span: Span): Promise<SpanResult> {
    const { arena, job, kernel } = this;
    const { firstCycle, cycles, vectors, traceLane } = span;
    this.linked ??= await this.link(span);
    const { code, latches, sleepers } = this.linked;
    if (this.pending) {
      const memory = new Uint8Array(arena.memory.buffer);
      for (let latch = 0; latch < latches.length; latch++) memory[latches[latch]] = this.pending.state[latch];
      sleepers.wakeAll();
      kernel.clearChanges(sleepers.changes);
      this.pending = undefined;
    }
    if (vectors) arena.words(this.vectors, vectors.length).set(vectors);
    const size = frameSize(job.circuit);
    const stimulus = [vectors ? this.vectors : 0, 4 * wordsFor(job.circuit.inputs)] as const;
    const frames = traceLane === undefined ? 0 : this.frames;
    const digest = kernel.advance(code, job.seed, firstCycle, cycles, ...stimulus, frames, size);
    return {
      digest: BigInt.asUintN(64, digest),
      frames: frames ? arena.bytes(frames, cycles * size) : undefined,
    };
  }

  async state(): Promise<Uint32Array> {
    const memory = new Uint8Array(this.arena.memory.buffer);
    return this.pending?.state ?? (this.linked as LinkedStream).latches.map((address) => memory[address]);
  }

  async close(): Promise<void> {}

  private async link(span: Span): Promise<LinkedStream> {
    const { job, packed } = this;
    const program = await this.workbench.lowered(1);
    return this.workbench.watch.time('lower', () => {
      const network = buildNetwork(program);
      const profile = this.idle ? takeProfile(job, program, this.pending as Batch, span) : undefined;
      const threshold = packed ? SLEEP_BELOW.packed : SLEEP_BELOW.single;
      const sleep = profile ? planSleep(network, profile, threshold) : nothingSleeps(network);
      return linkStream(this.arena, job, network, sleep, packed);
    });
  }
}
