import { variableCount } from '../circuit/circuit.js';
import { longWork } from '../long-work.js';
import { usableMemory } from '../machine.js';
import type { Job, Lever, Look, Session } from './engine.js';
import type { EngineOptions } from './engines.js';
import { gpuContender, mayHaveGpu } from './gpu/contender.js';
import { openLevers } from './levers/levers.js';
import { SequentialSession } from './sequential.js';
import { defaultSplit, ThreadsSession } from './threads.js';
import type { Workbench } from './workbench.js';

/** A way to run that `auto` may try. Estimates only decide whether to try it; a measurement decides whether it stays. */
export interface Contender {
  readonly name: string;
  /** Its likely cost to compile and start. */
  readonly setupSeconds: number;
  /** What a cycle takes if it goes well, given what one takes on the `sequential` engine. */
  hope(sequentialSeconds: number): number;
  /** The same if it goes as badly as it is likely to. Without this, trying it is a gamble. */
  promise?(sequentialSeconds: number): number;
  /** A cheap look, from the present state, that makes a gamble a likely one or an unlikely one. */
  readonly scout?: { readonly seconds: number; readonly isLikely: Look };
  /** Nothing, if a closer look shows that it can't run or can't pay. */
  open(): Promise<Session | undefined>;
}

type Options = EngineOptions & { threads: number };

/** Between two threads that share a core's cache, and between two that don't. */
const BARRIER_SECONDS = { near: 0.15e-6, far: 0.6e-6 };

/** Seconds a gate: for a cycle of one lane, and of 128 more lanes. */
const PER_GATE = { cycle: 0.5e-9, vector: 0.4e-9 };

/**
 * Seconds in a fresh process: fixed, for the root of the gates, and for each gate. The second stands for the time that
 * the compiler's own code runs unoptimised.
 */
const SETUP = {
  sequential: [0.005, 0.35e-3, 0.1e-6],
  segments: [0.025, 0.1e-3, 0.6e-6],
  scout: [0.008, 0, 0.4e-6],
  stream: [0.06, 0.2e-3, 2.5e-6],
  lanes: [0.12, 0, 0.15e-6],
  clusters: [0.12, 0.7e-3, 0.7e-6],
};

function setupSeconds(kind: keyof typeof SETUP, { circuit: { ands } }: Job): number {
  const [fixed, warmUp, each] = SETUP[kind];
  return fixed + warmUp * Math.sqrt(ands) + each * ands;
}

/** What the one-stream kernel, its profile and its tables take. */
const STREAM_BYTES_A_VARIABLE = 400;

/** A lever's gain where it goes well. */
const HOPED_GAIN = { segments: 30, stream: 20 };

/** On the corpus, `idle` and its companions mostly gain 2× up to the first, and 4× up to the second. */
const BUSYNESS = { likely: 0.4, rival: 0.2 };

/** For use before anything is measured. */
export function guessSequentialSeconds({ circuit, lanes }: Job): number {
  return circuit.ands * (PER_GATE.cycle + (lanes > 1 ? Math.ceil(lanes / 128) * PER_GATE.vector : 0));
}

export function sequentialContender(job: Job, workbench: Workbench): Contender {
  return {
    name: 'sequential',
    setupSeconds: setupSeconds('sequential', job),
    hope: (seconds) => seconds,
    open: () => SequentialSession.open(job, workbench),
  };
}

/** In the order in which they are tried: the greatest possible gain first. */
export function contendersFor(job: Job, workbench: Workbench, options: Options): Contender[] {
  const gpu = job.coverage || !mayHaveGpu() ? [] : [gpuContender(job, workbench)];
  return [...leverContenders(job, workbench, options), ...threadContenders(job, workbench, options), ...gpu];
}

function leverContenders(job: Job, workbench: Workbench, options: Options): Contender[] {
  const bytes = STREAM_BYTES_A_VARIABLE * variableCount(job.circuit);
  if (job.lanes > 1 || job.coverage || bytes > Math.min(usableMemory() / 3, 2 ** 32)) return [];
  const contender = (
    levers: Lever[],
    kind: keyof typeof HOPED_GAIN,
    extras: Partial<Contender>,
    hasRival?: Look,
  ): Contender[] => {
    const allowed = levers.filter((lever) => options[lever] !== false);
    if (allowed.length === 0) return [];
    const open = (): Promise<Session> => openLevers(job, workbench, allowed, hasRival);
    const hope = (seconds: number): number => seconds / HOPED_GAIN[kind];
    return [{ name: allowed.join(' + '), setupSeconds: setupSeconds(kind, job), hope, open, ...extras }];
  };
  // Without a latch there is nothing to forget.
  const promise = job.circuit.latches === 0 && !job.traced ? (seconds: number) => seconds / 3 : undefined;
  let busy: number | undefined;
  const atMost =
    (limit: number): Look =>
    async (state, next) => {
      const { busyness } = await import('./levers/profile.js');
      const program = await workbench.lowered(1);
      busy ??= await longWork(() => busyness(job, program, state, next));
      return busy <= limit;
    };
  const scout =
    options.idle === false
      ? undefined
      : { seconds: setupSeconds('scout', job), isLikely: atMost(BUSYNESS.likely) };
  return [
    ...contender(['segments'], 'segments', { promise }, scout && atMost(BUSYNESS.rival)),
    ...contender(['idle', 'packing', 'tables'], 'stream', { scout }),
  ];
}

function threadContenders(job: Job, workbench: Workbench, options: Options): Contender[] {
  const { threads, split = defaultSplit(job, threads) } = options;
  const useful = split === 'lanes' ? Math.min(threads, Math.ceil(job.lanes / 128)) : threads;
  if (useful === 1) return [];
  const pace = (count: number, barrier: number) => (seconds: number) =>
    (1.1 * seconds) / count + (split === 'clusters' ? barrier * Math.log2(count) : 0);
  // Each further thread shortens the others' share but lengthens the barrier, so fewer may be faster.
  const counts = [useful, ...(split === 'clusters' && useful >= 8 ? [useful >> 2] : [])];
  return counts.map((count) => ({
    name: `${count} threads`,
    setupSeconds: setupSeconds(workbench.program ? 'lanes' : split, job),
    hope: pace(count, BARRIER_SECONDS.near),
    promise: pace(count, BARRIER_SECONDS.far),
    open: () => ThreadsSession.open(job, workbench, count, split),
  }));
}
