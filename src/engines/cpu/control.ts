import { ORDER_FIELDS, type Order } from './duty.js';

const ISSUED = 0;
const REPORTS = 1;
const STOP = 2;
const NEXT_TILE = 3;

/**
 * How the main thread hands spans to workers that never leave their one task.
 *
 * The main thread writes the order, clears REPORTS, then raises ISSUED. Each worker writes its own digest and times,
 * then raises REPORTS. Those two atomic counters order all the plain accesses. A worker's first report says it is up.
 */
export class Control {
  readonly buffer: SharedArrayBuffer;
  private readonly workers: number;
  private readonly counters: Int32Array;
  private readonly order: Float64Array;
  readonly digests: BigUint64Array;
  /** By worker: milliseconds of computing, over all spans so far. */
  readonly computing: Float64Array;

  constructor(workers: number, buffer = new SharedArrayBuffer(16 + 8 * ORDER_FIELDS.length + 16 * workers)) {
    this.buffer = buffer;
    this.workers = workers;
    this.counters = new Int32Array(buffer, 0, 4);
    this.order = new Float64Array(buffer, 16, ORDER_FIELDS.length);
    this.digests = new BigUint64Array(buffer, 16 + this.order.byteLength, workers);
    this.computing = new Float64Array(buffer, this.digests.byteOffset + 8 * workers, workers);
  }

  issue(order: Order): void {
    this.order.set(ORDER_FIELDS.map((field) => order[field]));
    Atomics.store(this.counters, NEXT_TILE, 0);
    Atomics.store(this.counters, REPORTS, 0);
    this.raise(ISSUED);
  }

  /** Ends the workers' tasks, and any wait for their reports. */
  stop(): void {
    Atomics.store(this.counters, STOP, 1);
    this.raise(ISSUED);
    Atomics.notify(this.counters, REPORTS);
  }

  async allReported(): Promise<void> {
    for (let seen = 0; seen < this.workers && Atomics.load(this.counters, STOP) === 0; ) {
      await Atomics.waitAsync(this.counters, REPORTS, seen).value;
      seen = Atomics.load(this.counters, REPORTS);
    }
  }

  /** For workers: reports, then sleeps until the order after the `done`th. Nothing means stop. */
  reportAndWait(done: number): Order | undefined {
    if (Atomics.add(this.counters, REPORTS, 1) === this.workers - 1) Atomics.notify(this.counters, REPORTS);
    while (Atomics.load(this.counters, ISSUED) === (done | 0)) Atomics.wait(this.counters, ISSUED, done | 0);
    if (Atomics.load(this.counters, STOP) === 1) return undefined;
    return Object.fromEntries(ORDER_FIELDS.map((field, at) => [field, this.order[at]])) as Order;
  }

  claimTile(): number {
    return Atomics.add(this.counters, NEXT_TILE, 1);
  }

  private raise(counter: number): void {
    Atomics.add(this.counters, counter, 1);
    Atomics.notify(this.counters, counter);
  }
}
