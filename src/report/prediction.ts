/**
 * Predicts the speedup on more threads than this machine has. The circuit is really clustered and linked for each
 * count, and each worker's code is timed alone. A cycle is then the sum over stages of the slowest worker, a barrier,
 * and the cache lines that the busiest receiver takes in: its mail, and the other workers' arrivals.
 */
import { initialState } from '../circuit/stimulus.js';
import { stageCount } from '../compile/program.js';
import { partitionStatistics } from '../compile/statistics.js';
import { Image } from '../engines/cpu/image.js';
import type { Job } from '../engines/engine.js';
import type { Workbench } from '../engines/workbench.js';
import { CACHE_LINE, type ExchangeCosts, timeAlone } from './exchange.js';
import { figureOf } from './measure.js';

export const PREDICTED_THREADS = [4, 8, 16, 32, 64];

export interface Prediction {
  readonly threads: number;
  readonly predictedSpeedup: number;
  readonly stages: number;
  readonly bound: number;
  /** Where this count was also measured: the prediction over the measurement, less 1. */
  readonly error?: number;
}

/** `measured` gives the speedups that were measured, by thread count, with no more threads than cores. */
export async function predictSpeedups(
  job: Job,
  workbench: Workbench,
  costs: ExchangeCosts,
  measured: ReadonlyMap<number, number>,
): Promise<Prediction[]> {
  const { circuit, lanes } = job;
  const layOut = async (threads: number): Promise<Image> => {
    const image = new Image(job, await workbench.lowered(threads), threads, 'clusters');
    image.load({ firstLane: 0, lanes, state: initialState(circuit, 0, lanes) });
    return image;
  };
  const baseline = await layOut(1);
  const predictions: Prediction[] = [];
  for (const threads of [...new Set([...measured.keys(), ...PREDICTED_THREADS])].sort((a, b) => a - b)) {
    const image = await layOut(threads);
    const program = await workbench.lowered(threads);
    // The baseline is timed on both sides of each count, since the machine's speed drifts.
    const [before] = await timeAlone(baseline);
    const cycle = cycleSeconds(image, await timeAlone(image), costs);
    const predictedSpeedup = figureOf([before, ...(await timeAlone(baseline))]).median / cycle;
    const actual = measured.get(threads);
    predictions.push({
      threads,
      predictedSpeedup,
      stages: stageCount(program),
      bound: partitionStatistics(program).bound,
      ...(actual !== undefined && { error: predictedSpeedup / actual - 1 }),
    });
    workbench.forget(threads);
  }
  return predictions;
}

/** A worker's time is divided among its stages as its operations are. */
export function cycleSeconds(
  { workloads, duties }: Pick<Image, 'workloads' | 'duties'>,
  alone: readonly number[],
  { barrierSeconds, lineSeconds }: ExchangeCosts,
): number {
  const workers = workloads.length;
  let seconds = 0;
  for (let stage = 0; stage < workloads[0].length; stage++) {
    const times = workloads.map((stages, worker) => {
      const share = (stages[stage].words + 1) / stages.reduce((sum, { words }) => sum + words + 1, 0);
      const lines = stages[stage].mailBytes.reduce((sum, bytes) => sum + Math.ceil(bytes / CACHE_LINE), 0);
      // The measured barrier already includes one arrival and one line of mail.
      const exchange = workers === 1 ? 0 : barrierSeconds + Math.max(0, lines + workers - 3) * lineSeconds;
      return share * alone[worker] + exchange * duties[worker].tiles.length;
    });
    seconds += Math.max(...times);
  }
  return seconds;
}
