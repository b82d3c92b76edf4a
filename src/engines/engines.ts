import { ConesimError } from '../error.js';
import { usableCores } from '../machine.js';
import { checkChoice, checkCount, MAX_THREADS } from '../options.js';
import { AutoSession } from './auto.js';
import { type EngineName, type Job, LEVERS, type Lever, type Session, type Split } from './engine.js';
import { openLevers } from './levers/levers.js';
import { ReferenceSession } from './reference.js';
import { SequentialSession } from './sequential.js';
import { defaultSplit, ThreadsSession } from './threads.js';
import type { Workbench } from './workbench.js';

/** For one lane on `auto`, each lever may be forced with true or forbidden with false. */
export interface EngineOptions extends Partial<Readonly<Record<Lever, boolean>>> {
  /** By default `auto`. */
  readonly engine?: EngineName | 'auto';
  /** The most threads to use. By default, the cores that this process may use. */
  readonly threads?: number;
  readonly split?: Split;
}

export const SPLITS: readonly Split[] = ['clusters', 'lanes'];

type Open = (
  job: Job,
  workbench: Workbench,
  options: EngineOptions & { threads: number },
) => Promise<Session>;

const ENGINES: Record<EngineName | 'auto', Open> = {
  auto: AutoSession.open,
  reference: async (job) => new ReferenceSession(job),
  sequential: async (job, workbench) => new SequentialSession(job, await workbench.lowered(1)),
  threads: (job, workbench, { threads, split }) =>
    ThreadsSession.open(job, workbench, threads, split ?? defaultSplit(job, threads)),
  webgpu: async (job, workbench) => (await import('./webgpu/session.js')).WebGpuSession.open(job, workbench),
  gpujs: async (job, workbench) => (await import('./gpujs/session.js')).GpuJsSession.open(job, workbench),
};

export const ENGINE_CHOICES = Object.keys(ENGINES) as (keyof typeof ENGINES)[];

export async function openSession(job: Job, workbench: Workbench, options: EngineOptions): Promise<Session> {
  const engine = checkChoice('engine', options.engine ?? 'auto', ENGINE_CHOICES);
  const threads = checkCount('threads', options.threads ?? usableCores(), 1, MAX_THREADS);
  if (options.split !== undefined) checkChoice('split', options.split, SPLITS);
  const forced = LEVERS.filter((lever) => options[lever]);
  if (forced.length > 0) {
    if (engine === 'auto' && job.lanes === 1 && !job.coverage) return openLevers(job, workbench, forced);
    throw new ConesimError('USAGE', `the ${forced[0]} lever needs the auto engine, one lane and no coverage`);
  }
  const session = await ENGINES[engine](job, workbench, { ...options, threads });
  if (!job.coverage || session.coverage) return session;
  await session.close();
  throw new ConesimError('USAGE', `the ${engine} engine takes no coverage; use auto, sequential or threads`);
}
