import { ConesimError } from '../error.js';
import { usableCores } from '../machine.js';
import { checkChoice, checkCount } from '../options.js';
import { AutoSession } from './auto.js';
import type { EngineName, Job, Session, Split } from './engine.js';
import { ReferenceSession } from './reference.js';
import { SequentialSession } from './sequential.js';
import { defaultSplit, ThreadsSession } from './threads.js';
import type { Workbench } from './workbench.js';

export interface EngineOptions {
  /** By default `auto`. */
  readonly engine?: EngineName | 'auto';
  /** The most threads to use. By default, the cores that this process may use. */
  readonly threads?: number;
  readonly split?: Split;
}

export const MAX_THREADS = 1024;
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
  const session = await ENGINES[engine](job, workbench, { ...options, threads });
  if (!job.coverage || session.coverage) return session;
  await session.close();
  throw new ConesimError('USAGE', `the ${engine} engine takes no coverage; use auto, sequential or threads`);
}
