import type { Job, Session, Split } from './engine.js';
import { defaultSplit, ThreadsSession } from './threads.js';
import type { Workbench } from './workbench.js';

/** A way to run that `auto` may try. Estimates only decide whether to try it; a measurement decides whether it stays. */
export interface Contender {
  readonly name: string;
  /** Its likely cost to compile and start. */
  readonly setupSeconds: number;
  /** The best that it could do, given what a cycle takes on the `sequential` engine. */
  hope(sequentialSeconds: number): number;
  /** Nothing, if a closer look shows that it can't run or can't pay. */
  open(): Promise<Session | undefined>;
}

const START_WORKERS_SECONDS = 0.06;
const CLUSTER_SECONDS_PER_GATE = 1e-6;
const BARRIER_SECONDS = 0.6e-6;

export function contendersFor(
  job: Job,
  workbench: Workbench,
  { threads, split = defaultSplit(job, threads) }: { threads: number; split?: Split },
): Contender[] {
  if (threads === 1) return [];
  const clustering =
    split === 'clusters' && !workbench.program ? CLUSTER_SECONDS_PER_GATE * job.circuit.ands : 0;
  const useful = split === 'lanes' ? Math.min(threads, Math.ceil(job.lanes / 128)) : threads;
  // Each further thread shortens the others' share but lengthens the barrier.
  const counts = [useful, ...(split === 'clusters' && useful >= 8 ? [useful >> 2] : [])];
  return counts.map((count) => ({
    name: `${count} threads`,
    setupSeconds: START_WORKERS_SECONDS + clustering,
    hope: (seconds) => seconds / count + (split === 'clusters' ? BARRIER_SECONDS * Math.log2(count) : 0),
    open: () => ThreadsSession.open(job, workbench, count, split),
  }));
}
