import { type Coverage, emptyCoverage, uniteCoverage } from '../circuit/coverage.js';
import { type Contender, contendersFor } from './contenders.js';
import type { Batch, Job, Session, Setup, Span, SpanResult, WorkerTime } from './engine.js';
import type { EngineOptions } from './engines.js';
import { SequentialSession } from './sequential.js';
import type { Workbench } from './workbench.js';

/** An engine is judged after this long at work. */
const TRIAL_SECONDS = 0.02;
/** A contender is tried only if its hoped-for saving is this many times its setup. */
const RETURN_ON_SETUP = 3;

/** A session and the best pace it has shown. The best, since warm-up and other processes only ever slow it. */
class Runner {
  readonly name: string;
  readonly session: Session;
  secondsPerCycle = Number.POSITIVE_INFINITY;
  private seconds = 0;
  private spans = 0;

  constructor(name: string, session: Session) {
    this.name = name;
    this.session = session;
  }

  get judged(): boolean {
    return this.seconds >= TRIAL_SECONDS && this.spans >= 2;
  }

  async advance(span: Span): Promise<SpanResult> {
    const start = performance.now();
    const result = await this.session.advance(span);
    const seconds = (performance.now() - start) / 1e3;
    this.seconds += seconds;
    this.spans++;
    this.secondsPerCycle = Math.min(this.secondsPerCycle, seconds / span.cycles);
    return result;
  }
}

/**
 * Starts on `sequential`, and whenever the rest of the run could repay another way to run, moves the state there and
 * measures it. Trials simulate the run's own cycles, so a lost one costs little more than its setup.
 */
export class AutoSession implements Session {
  private readonly contenders: Contender[];
  private readonly sequential: Runner;
  private leader: Runner;
  private challenger: Runner | undefined;
  private readonly verdicts: string[] = [];
  private batch: Omit<Batch, 'state'> = { firstLane: 0, lanes: 0 };
  private cyclesLeft: number;
  /** What the sessions that were left had covered. */
  private covered: Coverage | undefined;

  static async open(
    job: Job,
    workbench: Workbench,
    options: EngineOptions & { threads: number },
  ): Promise<Session> {
    const sequential = new SequentialSession(job, await workbench.lowered(1));
    return new AutoSession(job, sequential, contendersFor(job, workbench, options));
  }

  constructor(job: Job, sequential: Session, contenders: Contender[]) {
    this.contenders = contenders;
    this.leader = this.sequential = new Runner('sequential', sequential);
    this.cyclesLeft = job.cycles;
    this.covered = job.coverage ? emptyCoverage(job.circuit) : undefined;
  }

  get setup(): Setup {
    const none =
      this.contenders.length > 0 ? 'nothing else could repay its start in this run' : 'there is one core';
    const trial = this.challenger ? [`the run ended while trying ${this.challenger.name}`] : [];
    return { ...this.active.session.setup, reason: [...this.verdicts, ...trial].join('; ') || none };
  }

  get idealSpan(): number | undefined {
    return this.active.session.idealSpan;
  }

  private get active(): Runner {
    return this.challenger ?? this.leader;
  }

  load(batch: Batch): Promise<void> {
    this.batch = { firstLane: batch.firstLane, lanes: batch.lanes };
    return this.active.session.load(batch);
  }

  async advance(span: Span): Promise<SpanResult> {
    if (this.challenger?.judged) await this.decide(this.challenger, span);
    if (!this.challenger && this.leader.judged) await this.challenge(span);
    this.cyclesLeft -= span.cycles;
    return this.active.advance(span);
  }

  state(): Promise<Uint32Array> {
    return this.active.session.state();
  }

  coverage({ session } = this.active): Coverage | undefined {
    const latest = session.coverage?.();
    return latest && this.covered && uniteCoverage(this.covered, latest);
  }

  workerTimes(): WorkerTime[] {
    return this.active.session.workerTimes?.() ?? [];
  }

  async close(): Promise<void> {
    await Promise.all([this.leader.session.close(), this.challenger?.session.close()]);
  }

  private async challenge(next: Span): Promise<void> {
    const index = this.contenders.findIndex(({ hope, setupSeconds }) => {
      const saving = this.leader.secondsPerCycle - hope(this.sequential.secondsPerCycle);
      return saving * this.cyclesLeft > RETURN_ON_SETUP * setupSeconds;
    });
    if (index < 0) return;
    const [contender] = this.contenders.splice(index, 1);
    const session = await contender.open();
    if (!session) return;
    this.challenger = new Runner(contender.name, session);
    await this.move(this.leader, this.challenger, next);
  }

  private async decide(challenger: Runner, next: Span): Promise<void> {
    const gain = this.leader.secondsPerCycle / challenger.secondsPerCycle;
    this.verdicts.push(`${challenger.name} ran ${gain.toFixed(2)}× as fast as ${this.leader.name}`);
    if (gain <= 1) await this.move(challenger, this.leader, next);
    const loser = gain > 1 ? this.leader : challenger;
    this.leader = gain > 1 ? challenger : this.leader;
    this.challenger = undefined;
    await loser.session.close();
  }

  private async move(from: Runner, to: Runner, next: Span): Promise<void> {
    await to.session.load({ ...this.batch, state: await from.session.state() });
    if (!this.covered) return;
    // Only the old session knows the last cycle's outputs, so it too runs the next cycle, to see them move.
    await from.session.advance({ ...next, cycles: 1 });
    this.covered = this.coverage(from);
  }
}
