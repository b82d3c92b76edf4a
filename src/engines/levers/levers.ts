import { longWork } from '../../long-work.js';
import type { Job, Lever, Look, Session } from '../engine.js';
import { SequentialSession } from '../sequential.js';
import type { Workbench } from '../workbench.js';

/** Runs one stream with exactly these levers. Their code is loaded only here, since most runs never need it. */
export async function openLevers(
  job: Job,
  workbench: Workbench,
  levers: readonly Lever[],
  hasRival?: Look,
): Promise<Session> {
  const program = await workbench.lowered(1);
  const perCycle = levers.filter((lever) => lever !== 'segments');
  const stream = perCycle.length > 0 && (await import('./stream.js')).StreamSession;
  const openPlain = (): Session =>
    stream ? new stream(job, workbench, perCycle) : new SequentialSession(job, program);
  if (!levers.includes('segments')) return openPlain();
  const { SegmentSession } = await import('./segment-session.js');
  return longWork(() => new SegmentSession(job, program, perCycle, openPlain, hasRival));
}
