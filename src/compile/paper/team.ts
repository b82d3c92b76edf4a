/** Shares a loop over the cones among threads, as the paper does with OpenMP. */
import type { Piscina } from 'piscina';
import { startPool, workerFailure } from '../../pool.js';
import { sharedWords } from './shared.js';
import perform, { type Task } from './worker.js';

/**
 * Every thread gets the same task, and claims cones from one counter. It writes only the entries of the cones that
 * it claimed, so no result depends on the number of threads. A task's end orders its writes before the next task.
 */
export class Team {
  private readonly threads: number;
  private pool: Piscina | undefined;

  constructor(threads: number) {
    this.threads = threads;
  }

  async run(task: Task): Promise<void> {
    const claimed = sharedWords(1);
    if (this.threads === 1) return perform({ task, claimed });
    this.pool ??= await startPool('compile/paper/worker.js', this.threads);
    const { pool } = this;
    await Promise.all(Array.from({ length: this.threads }, () => pool.run({ task, claimed }))).catch(
      (error) => {
        throw workerFailure(error);
      },
    );
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }
}
