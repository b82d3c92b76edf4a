import { changeRates, nothingSleeps, planSleep } from '../../compile/stream/idle.js';
import { buildNetwork, type Network } from '../../compile/stream/network.js';
import { tabulate } from '../../compile/stream/tables.js';
import type { Batch, Job, Lever, Session, Setup, Span, SpanResult } from '../engine.js';
import type { Workbench } from '../workbench.js';
import { History, PROFILED_CYCLES, takeProfile } from './profile.js';
import { StreamImage } from './stream-image.js';

/** Waking an operation costs as much as running about four of them singly, or over ten in packs. */
const SLEEP_BELOW = { single: 1 / 4, packed: 1 / 14 };

/** Planning takes about as long as this many wake-ups for each node of the network. */
const PLAN_COST = 500;

/** One stream on one thread with any of the levers `idle`, `packing` and `tables`. */
export class StreamSession implements Session {
  readonly setup: Setup;
  private readonly job: Job;
  private readonly workbench: Workbench;
  private readonly idle: boolean;
  private readonly packed: boolean;
  private readonly tables: boolean;
  private network: Network | undefined;
  /** Made at the first span, since what may sleep depends on the state and the stimulus. */
  private image: StreamImage | undefined;
  /** The state while there is no image. */
  private parked: Uint32Array = new Uint32Array();
  /** Cycles and wake-ups under the present plan: those that its profile covered, and those since. */
  private early = { cycles: 0, events: 0 };
  private later = { cycles: 0, events: 0 };
  private readonly history = new History();
  private plans = 0;
  private cyclesLeft: number;

  constructor(job: Job, workbench: Workbench, levers: readonly Lever[]) {
    this.setup = { engine: 'levers', threads: 1, levers };
    this.job = job;
    this.workbench = workbench;
    this.idle = levers.includes('idle');
    this.packed = levers.includes('packing');
    this.tables = levers.includes('tables');
    this.cyclesLeft = job.cycles;
  }

  /** The first span's stimulus is all that the profile sees. */
  get idealSpan(): number | undefined {
    return this.idle && !this.image ? PROFILED_CYCLES : undefined;
  }

  async load({ state }: Batch): Promise<void> {
    if (this.image) this.image.load(state);
    else this.parked = state;
  }

  async advance(span: Span): Promise<SpanResult> {
    if (!this.image) {
      this.image = await this.plan(span);
      // The span was sized for the profile, and may be too long to interrupt.
      if (this.idle) return { digest: 0n, cycles: 0 };
    }
    const { image } = this;
    if (this.idle) this.history.note(span, () => image.state(), this.job.circuit.inputs);
    const { events, ...result } = image.advance(span);
    const tally = this.early.cycles < PROFILED_CYCLES ? this.early : this.later;
    tally.cycles += result.cycles;
    tally.events += events;
    this.cyclesLeft -= result.cycles;
    if (this.planIsStale()) {
      this.parked = image.state();
      this.image = undefined;
    }
    return result;
  }

  async state(): Promise<Uint32Array> {
    return this.image?.state() ?? this.parked;
  }

  async close(): Promise<void> {}

  /**
   * Designs change their habits: a memory that was empty when profiled fills up, and its read port comes alive.
   * A new plan is made once the unforeseen wake-ups have cost as much, if the rest of the run would repay it.
   */
  private planIsStale(): boolean {
    const { early, later } = this;
    if (!this.idle || !this.network || later.cycles === 0) return false;
    const excess = later.events - 1.5 * (early.events / early.cycles) * later.cycles;
    const cost = PLAN_COST * (this.network.size + 1e4);
    return excess > cost * 2 ** (this.plans - 2) && (excess / later.cycles) * this.cyclesLeft > 2 * cost;
  }

  private async plan(span: Span): Promise<StreamImage> {
    const { job, packed, parked } = this;
    const program = await this.workbench.lowered(1);
    this.plans++;
    this.early = { cycles: 0, events: 0 };
    this.later = { cycles: 0, events: 0 };
    return this.workbench.watch.time('lower', () => {
      this.network ??= buildNetwork(program);
      const threshold = packed ? SLEEP_BELOW.packed : SLEEP_BELOW.single;
      const { network } = this;
      const profile = this.idle
        ? takeProfile(job, program, [...this.history.moments, { state: parked, span }])
        : undefined;
      const rates = changeRates(network, profile);
      const sleep = profile ? planSleep(network, profile, rates, threshold) : nothingSleeps(network);
      const plan = this.tables ? tabulate(network, sleep, rates) : { network, sleep };
      const image = new StreamImage(job, plan.network, plan.sleep, packed);
      image.load(parked);
      return image;
    });
  }
}
