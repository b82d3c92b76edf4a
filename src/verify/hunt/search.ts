import { startPool, workerFailure } from '../../pool.js';
import { Board } from './board.js';
import { moveCount } from './model.js';
import { type Plan, sorties, type Trail } from './sortie.js';
import { type Haul, type HuntTask, lanesOf } from './worker.js';

export interface SearchOptions {
  readonly threads: number;
  /** On the clock of `performance.now`. */
  readonly deadline: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { cycles: number; fraction: number }) => void;
}

export interface Catch {
  /** In the order of the properties. */
  readonly trails: readonly Trail[];
  /** 1 for each of the model's moves that was seen. */
  readonly moves: Uint8Array;
  readonly constraintsMet: boolean;
  readonly tried: { cycles: number; laneCycles: number };
}

const TICK_MILLISECONDS = 10;

/** Runs the sorties on threads, and keeps what one thread would have found. */
export async function search(task: Omit<HuntTask, 'board'>, options: SearchOptions): Promise<Catch> {
  const quarries = task.all ? task.model.circuit.bad.length : 1;
  const board = new Board(quarries);
  const hauls = await runThreads({ ...task, board: board.buffer }, board, options);
  const first = new Map<number, Haul['finds'][number]>();
  for (const find of hauls.flatMap(({ finds }) => finds).sort((a, b) => b.moment - a.moment))
    first.set(find.quarry, find);
  const finds = [...first.values()];
  // What other threads did past the last find is left out, since it depends on their speed.
  const settled = finds.length === quarries && !board.stopped;
  const end = settled ? finds.reduce((last, { moment }) => Math.max(last, moment), 0) : Number.MAX_VALUE;
  return {
    trails: finds.map(({ trail }) => trail).sort((a, b) => a.property - b.property),
    moves: Uint8Array.from({ length: moveCount(task.model) }, (_, move) =>
      Number(hauls.some(({ moves }) => moves[move] <= end)),
    ),
    constraintsMet: board.constraintsMet,
    tried: settled ? { cycles: end, laneCycles: laneCycles({ ...task.plan, cycles: end }) } : board.tried,
  };
}

async function runThreads(
  task: HuntTask,
  board: Board,
  { threads, deadline, signal, onProgress }: SearchOptions,
): Promise<Haul[]> {
  const start = performance.now();
  const pool = await startPool('verify/hunt/worker.js', threads);
  const timer = setInterval(() => {
    const now = performance.now();
    const { cycles } = board.tried;
    if (now >= deadline || signal?.aborted) board.stop();
    else
      onProgress?.({
        cycles,
        fraction: Math.max((now - start) / (deadline - start), cycles / (task.plan.cycles || 1)),
      });
  }, TICK_MILLISECONDS);
  try {
    return await Promise.all(Array.from({ length: threads }, () => pool.run(task)));
  } catch (error) {
    board.stop();
    throw workerFailure(error);
  } finally {
    clearInterval(timer);
    await pool.destroy();
  }
}

function laneCycles(plan: Plan): number {
  let sum = 0;
  for (const sortie of sorties(plan)) sum += sortie.cycles * lanesOf(sortie);
  return sum;
}
