import { variableCount } from '../circuit/circuit.js';
import { usableMemory } from '../machine.js';
import type { Job, Lever, Session } from './engine.js';
import type { EngineOptions } from './engines.js';
import { gpuContender, mayHaveGpu } from './gpu/contender.js';
import { openLevers } from './levers/levers.js';
import { defaultSplit, ThreadsSession } from './threads.js';
import type { Workbench } from './workbench.js';

/** A way to run that `auto` may try. Estimates only decide whether to try it; a measurement decides whether it stays. */
export interface Contender {
  readonly name: string;
  /** Its likely cost to compile and start. */
  readonly setupSeconds: number;
  /** Whether it nearly always comes close to its hope. Others are tried only where losing their setup hardly shows. */
  readonly dependable?: boolean;
  /** What a cycle takes if it goes well, given what one takes on the `sequential` engine. */
  hope(sequentialSeconds: number): number;
  /** Nothing, if a closer look shows that it can't run or can't pay. */
  open(): Promise<Session | undefined>;
}

type Options = EngineOptions & { threads: number };

const START_WORKERS_SECONDS = 0.06;
const BARRIER_SECONDS = 0.6e-6;

/** Seconds a gate: a cycle of one lane, a cycle of 128 more lanes, and three kinds of setup. */
const PER_GATE = { cycle: 0.4e-9, vector: 0.4e-9, link: 0.15e-6, cluster: 0.8e-6, stream: 2.5e-6 };

/** What the one-stream kernel and its profile take. */
const STREAM_BYTES_A_VARIABLE = 160;

/** For use before anything is measured. */
export function guessSequentialSeconds({ circuit, lanes }: Job): number {
  return circuit.ands * (PER_GATE.cycle + (lanes > 1 ? Math.ceil(lanes / 128) * PER_GATE.vector : 0));
}

/** In the order in which they are tried: the greatest possible gain first. */
export function contendersFor(job: Job, workbench: Workbench, options: Options): Contender[] {
  const gpu = job.coverage || !mayHaveGpu() ? [] : [gpuContender(job, workbench)];
  return [...leverContenders(job, workbench, options), ...threadContenders(job, workbench, options), ...gpu];
}

function leverContenders(job: Job, workbench: Workbench, options: Options): Contender[] {
  const { ands } = job.circuit;
  const bytes = STREAM_BYTES_A_VARIABLE * variableCount(job.circuit);
  if (job.lanes > 1 || job.coverage || bytes > Math.min(usableMemory() / 3, 2 ** 32)) return [];
  const contender = (levers: Lever[], setupSeconds: number, gain: number): Contender[] => {
    const allowed = levers.filter((lever) => options[lever] !== false);
    const open = (): Promise<Session> => openLevers(job, workbench, allowed);
    return allowed.length > 0
      ? [{ name: allowed.join(' and '), setupSeconds, hope: (seconds) => seconds / gain, open }]
      : [];
  };
  return [
    ...contender(['segments'], 0.015 + 3 * PER_GATE.link * ands, 30),
    ...contender(['idle', 'packing'], 0.04 + PER_GATE.stream * ands, 5),
  ];
}

function threadContenders(job: Job, workbench: Workbench, options: Options): Contender[] {
  const { threads, split = defaultSplit(job, threads) } = options;
  const useful = split === 'lanes' ? Math.min(threads, Math.ceil(job.lanes / 128)) : threads;
  if (useful === 1) return [];
  const perGate = PER_GATE.link + (split === 'clusters' && !workbench.program ? PER_GATE.cluster : 0);
  // Each further thread shortens the others' share but lengthens the barrier, so fewer may be faster.
  const counts = [useful, ...(split === 'clusters' && useful >= 8 ? [useful >> 2] : [])];
  return counts.map((count) => ({
    name: `${count} threads`,
    setupSeconds: START_WORKERS_SECONDS + perGate * job.circuit.ands,
    dependable: true,
    hope: (seconds) =>
      (1.1 * seconds) / count + (split === 'clusters' ? BARRIER_SECONDS * Math.log2(count) : 0),
    open: () => ThreadsSession.open(job, workbench, count, split),
  }));
}
