import { wordsFor } from '../../circuit/lanes.js';
import type { Sleep } from '../../compile/stream/idle.js';
import type { Network } from '../../compile/stream/network.js';
import { Arena } from '../cpu/arena.js';
import { instantiate, kernelModule } from '../cpu/kernel.js';
import { frameSize, type Job, mostFrames, mostVectors, type Span, type SpanResult } from '../engine.js';
import { type LinkedStream, linkStream } from './stream-link.js';

/** The exports of native-free-kernels/wasm/stream.ts. */
interface StreamKernel {
  clearChanges(address: number): void;
  takeEvents(): number;
  cyclesDone(): number;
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

/** A network laid out in a memory of its own for the one-stream kernel, under one plan of what sleeps. */
export class StreamImage {
  private readonly job: Job;
  private readonly arena = new Arena(0);
  private readonly kernel: StreamKernel;
  private readonly linked: LinkedStream;
  private readonly vectors: number;
  private readonly frames: number;

  constructor(job: Job, network: Network, sleep: Sleep, packed: boolean) {
    const { circuit } = job;
    this.job = job;
    this.kernel = instantiate(kernelModule('stream-1'), this.arena.memory);
    this.linked = linkStream(this.arena, job, network, sleep, packed);
    this.vectors = this.arena.allocate(4 * wordsFor(circuit.inputs) * mostVectors(circuit));
    this.frames = this.arena.allocate(job.traced ? frameSize(circuit) * mostFrames(circuit) : 0);
  }

  load(state: Uint32Array): void {
    const { latches, sleepers } = this.linked;
    const memory = new Uint8Array(this.arena.memory.buffer);
    for (let latch = 0; latch < latches.length; latch++) memory[latches[latch]] = -state[latch];
    sleepers.wakeAll();
    this.kernel.clearChanges(sleepers.changes);
  }

  /** `events` counts the sleepers that ran. It stops early once there have been very many. */
  advance({ firstCycle, cycles, vectors, traceLane }: Span): SpanResult & { cycles: number; events: number } {
    const { arena, job, kernel } = this;
    if (vectors) arena.words(this.vectors, vectors.length).set(vectors);
    const size = frameSize(job.circuit);
    const stimulus = [vectors ? this.vectors : 0, 4 * wordsFor(job.circuit.inputs)] as const;
    const frames = traceLane === undefined ? 0 : this.frames;
    const digest = kernel.advance(this.linked.code, job.seed, firstCycle, cycles, ...stimulus, frames, size);
    const done = kernel.cyclesDone();
    return {
      cycles: done,
      digest: BigInt.asUintN(64, digest),
      frames: frames ? arena.bytes(frames, done * size) : undefined,
      events: kernel.takeEvents(),
    };
  }

  state(): Uint32Array {
    const memory = new Uint8Array(this.arena.memory.buffer);
    return this.linked.latches.map((address) => memory[address] & 1);
  }
}
