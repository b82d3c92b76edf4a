import type { Piscina } from 'piscina';
import { ABORTED } from '../../native-free-kernels/code.js';
import type { Coverage } from '../circuit/coverage.js';
import { addDigests } from '../circuit/digest.js';
import { wordsFor } from '../circuit/lanes.js';
import { longWork } from '../long-work.js';
import { usableCores } from '../machine.js';
import { startPool, workerFailure } from '../pool.js';
import { Control } from './cpu/control.js';
import { Image } from './cpu/image.js';
import type { WorkerTask } from './cpu/worker.js';
import type { Batch, Job, Session, Setup, Span, SpanResult, Split, WorkerTime } from './engine.js';
import type { Workbench } from './workbench.js';

const WORKER = 'engines/cpu/worker.js';

/** Some 100 µs of spinning, several times what it costs to sleep and be woken. */
const SPIN_LIMIT = 200_000;

/** Lanes need no barrier, so they are split as soon as each thread gets a whole vector of them. */
export function defaultSplit(job: Job, threads: number): Split {
  return job.lanes > 128 * (threads - 1) && job.lanes > 128 ? 'lanes' : 'clusters';
}

/** The kernel on piscina workers over one shared memory. The calling thread only hands out spans. */
export class ThreadsSession implements Session {
  readonly setup: Setup;
  private readonly image: Image;
  private readonly pool: Piscina;
  private readonly control: Control;
  private failure: Error | undefined;
  private elapsed = 0;

  static async open(job: Job, workbench: Workbench, threads: number, split: Split): Promise<ThreadsSession> {
    const most = split === 'lanes' ? Math.min(threads, wordsFor(job.lanes)) : threads;
    // Workers start up while the circuit compiles, unless there may be far more of them than it can use.
    let pool = most <= usableCores() ? await startPool(WORKER, most) : undefined;
    let session: ThreadsSession | undefined;
    try {
      const program = await workbench.lowered(split === 'clusters' ? threads : 1);
      const image = await longWork(() => new Image(job, program, threads, split));
      pool ??= await startPool(WORKER, image.duties.length);
      session = new ThreadsSession(image, split, pool);
      await session.reports();
      return session;
    } catch (error) {
      await (session ? session.close() : pool?.destroy());
      throw error;
    }
  }

  /** The pool has a thread for each duty, so no party to the barrier ever queues behind another. */
  private constructor(image: Image, split: Split, pool: Piscina) {
    const workers = image.duties.length;
    this.setup = { engine: 'threads', threads: workers, split };
    this.image = image;
    this.pool = pool;
    this.control = new Control(workers);
    const spinLimit = workers <= usableCores() ? SPIN_LIMIT : 0;
    image.duties.forEach((duty, worker) => {
      const task: WorkerTask = { duty, worker, workers, control: this.control.buffer, spinLimit };
      pool.run(task).catch((error) => {
        this.failure ??= workerFailure(error);
        this.stop();
      });
    });
  }

  async load(batch: Batch): Promise<void> {
    this.image.load(batch);
  }

  async advance(span: Span): Promise<SpanResult> {
    const start = performance.now();
    this.control.issue(this.image.order(span));
    await this.reports();
    this.elapsed += performance.now() - start;
    return { digest: this.control.digests.reduce(addDigests, 0n), frames: this.image.framesOf(span) };
  }

  async state(): Promise<Uint32Array> {
    return this.image.state();
  }

  coverage(): Coverage | undefined {
    return this.image.flags?.read();
  }

  workerTimes(): WorkerTime[] {
    return Array.from(this.control.computing, (ms) => ({
      computing: ms / 1e3,
      waiting: (this.elapsed - ms) / 1e3,
    }));
  }

  async close(): Promise<void> {
    this.stop();
    await this.pool.destroy();
  }

  private async reports(): Promise<void> {
    await this.control.allReported();
    if (this.failure) throw this.failure;
  }

  private stop(): void {
    Atomics.store(this.image.arena.words(ABORTED, 1), 0, 1);
    this.control.stop();
  }
}
