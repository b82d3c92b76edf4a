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

/** For one lane on `auto` or `levers`, each lever may be forced with true or forbidden with false. */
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
  sequential: (job, workbench) => SequentialSession.open(job, workbench),
  threads: (job, workbench, { threads, split }) =>
    ThreadsSession.open(job, workbench, threads, split ?? defaultSplit(job, threads)),
  levers: (job, workbench, options) => openLevers(job, workbench, chooseLevers(job, options)),
  webgpu: async (job, workbench) => (await import('./webgpu/session.js')).WebGpuSession.open(job, workbench),
  gpujs: async (job, workbench) => (await import('./gpujs/session.js')).GpuJsSession.open(job, workbench),
};

export const ENGINE_CHOICES = Object.keys(ENGINES) as (keyof typeof ENGINES)[];

export async function openSession(job: Job, workbench: Workbench, options: EngineOptions): Promise<Session> {
  const engine = checkChoice('engine', options.engine ?? 'auto', ENGINE_CHOICES);
  const threads = checkCount('threads', options.threads ?? usableCores(), 1, MAX_THREADS);
  if (options.split !== undefined) checkChoice('split', options.split, SPLITS);
  const forced = LEVERS.find((lever) => options[lever]);
  if (forced && engine !== 'auto' && engine !== 'levers') {
    throw new ConesimError(
      'USAGE',
      `the ${forced} lever can't run on the ${engine} engine; use auto or levers`,
    );
  }
  const session = await ENGINES[forced ? 'levers' : engine](job, workbench, { ...options, threads });
  if (!job.coverage || session.coverage) return session;
  await session.close();
  throw new ConesimError('USAGE', `the ${engine} engine takes no coverage; use auto, sequential or threads`);
}

/** Those that are forced, or else all that are not forbidden. */
function chooseLevers(job: Job, options: EngineOptions): Lever[] {
  if (job.lanes > 1 || job.coverage)
    throw new ConesimError('USAGE', 'the levers need one lane and no coverage');
  const forced = LEVERS.filter((lever) => options[lever]);
  return forced.length > 0 ? forced : LEVERS.filter((lever) => options[lever] !== false);
}
