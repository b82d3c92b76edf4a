import { type Coverage, emptyCoverage, uniteCoverage } from '../circuit/coverage.js';
import { ConesimError } from '../error.js';
import { type Contender, contendersFor, guessSequentialSeconds } from './contenders.js';
import type { Batch, Job, Session, Setup, Span, SpanResult, WorkerTime } from './engine.js';
import type { EngineOptions } from './engines.js';
import { Runner } from './runner.js';
import { SequentialSession } from './sequential.js';
import type { Workbench } from './workbench.js';

/** A contender is tried only if its hoped-for saving is this many times its setup. */
const RETURN_ON_SETUP = { dependable: 1.2, uncertain: 8 };

const COMEBACK_MARGIN = 1.5;

/** The first contender worth a trial, or -1. An uncertain one must also beat what a dependable one promises. */
function pick(contenders: readonly Contender[], sequential: number, present: number, cycles: number): number {
  const repays = ({ hope, setupSeconds, dependable }: Contender, rival: number): boolean =>
    (rival - hope(sequential)) * cycles >
    setupSeconds * RETURN_ON_SETUP[dependable ? 'dependable' : 'uncertain'];
  const sure = contenders.filter((contender) => contender.dependable && repays(contender, present));
  const promised = Math.min(present, ...sure.map(({ hope }) => hope(sequential)));
  return contenders.findIndex((contender) => repays(contender, contender.dependable ? present : promised));
}

/**
 * Whenever the rest of the run could repay another way to run, moves the state there and measures it. Trials simulate
 * the run's own cycles, so a lost one costs little more than its setup.
 */
export class AutoSession implements Session {
  private readonly contenders: Contender[];
  private leader: Runner;
  private challenger: Runner | undefined;
  private sequentialSeconds: number;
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
    const contenders = contendersFor(job, workbench, options);
    const sequential = {
      name: 'sequential',
      setupSeconds: 0.01 + 200 * guessSequentialSeconds({ ...job, lanes: 1 }),
      hope: (seconds: number): number => 1.1 * seconds,
      open: async (): Promise<Session> => new SequentialSession(job, await workbench.lowered(1)),
    };
    // Where a large circuit will plainly go to threads, compiling it for one thread first would be a waste.
    const guess = guessSequentialSeconds(job);
    const first = contenders[pick(contenders, guess, 0.8 * guess, job.cycles)] as Contender | undefined;
    const plain = job.circuit.ands < 1e5 || !first?.dependable;
    const opener = plain ? sequential : contenders.splice(contenders.indexOf(first), 1)[0];
    return new AutoSession(
      job,
      new Runner(opener, (await opener.open()) as Session),
      plain ? contenders : [...contenders, sequential],
    );
  }

  constructor(job: Job, opener: Runner, contenders: Contender[]) {
    this.contenders = contenders;
    this.leader = opener;
    this.sequentialSeconds = guessSequentialSeconds(job);
    this.cyclesLeft = job.cycles;
    this.covered = job.coverage ? emptyCoverage(job.circuit) : undefined;
  }

  get setup(): Setup {
    const { setup } = this.active.session;
    const trial = this.challenger ? [`the run ended while trying ${this.challenger.name}`] : [];
    const untried =
      setup.threads > 1 ? 'the run is long enough to repay them' : 'nothing else could repay its start';
    return { ...setup, reason: [...this.verdicts, ...trial].join('; ') || untried };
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
    const before = this.active;
    if (this.challenger?.judgedAgainst(this.leader)) await this.decide(this.challenger, span);
    if (!this.challenger && this.leader.judged) await this.challenge(span);
    // The span was sized for another engine's speed. Asking again starts the sizes anew.
    const result = this.active === before ? await this.active.advance(span) : { digest: 0n, cycles: 0 };
    this.cyclesLeft -= result.cycles ?? span.cycles;
    return result;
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
    const { leader, contenders, cyclesLeft } = this;
    if (leader.name === 'sequential') this.sequentialSeconds = leader.secondsPerCycle;
    const { sequentialSeconds } = this;
    const index = pick(contenders, sequentialSeconds, leader.secondsPerCycle, cyclesLeft);
    if (index < 0) return;
    const [contender] = contenders.splice(index, 1);
    const session = await contender.open().catch((error) => {
      // What does not fit or can't start here is just not a choice.
      if (error instanceof ConesimError && ['TOO_LARGE', 'UNAVAILABLE'].includes(error.code))
        return undefined;
      throw error;
    });
    if (!session) return;
    this.challenger = new Runner(contender, session);
    await this.move(leader, this.challenger, next);
  }

  private async decide(challenger: Runner, next: Span): Promise<void> {
    const { leader } = this;
    const gain = leader.secondsPerCycle / challenger.secondsPerCycle;
    const verdict = gain > 0 ? `ran ${gain.toFixed(2)}× as fast as ${leader.name}` : 'did not settle';
    this.verdicts.push(`${challenger.name} ${verdict}`);
    if (gain <= 1) await this.move(challenger, leader, next);
    this.leader = gain > 1 ? challenger : leader;
    this.challenger = undefined;
    const loser = gain > 1 ? leader : challenger;
    this.enterAgain(loser);
    await loser.session.close();
  }

  /** A loser may come back, at higher stakes, if the leader falls well behind the pace that the loser showed. */
  private enterAgain({ contender, secondsPerCycle }: Runner): void {
    const hope = (): number => COMEBACK_MARGIN * secondsPerCycle;
    this.contenders.push({ ...contender, dependable: false, setupSeconds: 2 * contender.setupSeconds, hope });
  }

  private async move(from: Runner, to: Runner, next: Span): Promise<void> {
    await to.session.load({ ...this.batch, state: await from.session.state() });
    if (!this.covered) return;
    // Only the old session knows the last cycle's outputs, so it too runs the next cycle, to see them move.
    await from.session.advance({ ...next, cycles: 1 });
    this.covered = this.coverage(from);
  }
}
