import { type Coverage, emptyCoverage, uniteCoverage } from '../circuit/coverage.js';
import { ConesimError } from '../error.js';
import { type Contender, contendersFor, guessSequentialSeconds, sequentialContender } from './contenders.js';
import type { Batch, Job, Session, Setup, Span, SpanResult, WorkerTime } from './engine.js';
import type { EngineOptions } from './engines.js';
import { Reserves } from './reserves.js';
import { Runner } from './runner.js';
import { type Choice, pick } from './stakes.js';
import type { Workbench } from './workbench.js';

/** From this size on, compiling for one thread first is a waste where the run will plainly go to threads. */
const LARGE_CIRCUIT = 1e5;

/** An unlikely gamble counts as this many times as costly, so that only a long run makes it. */
const LONG_ODDS = 4;

/**
 * Whenever the rest of the run could repay another way to run, moves the state there and measures it. Trials simulate
 * the run's own cycles, so a lost one costs little more than its setup.
 */
export class AutoSession implements Session {
  private readonly contenders: Contender[];
  private leader: Runner;
  private challenger: Runner | undefined;
  private sequentialSeconds: number;
  private threaded: number | undefined;
  private readonly reserves = new Reserves();
  /** By challenger, its latest. */
  private readonly verdicts = new Map<string, string>();
  private readonly cyclesBy = new Map<Session, number>();
  private batch: Omit<Batch, 'state'> = { firstLane: 0, lanes: 0 };
  private readonly cycles: number;
  private cyclesLeft: number;
  /** When the present trial began, and the seconds that lost ones have cost. */
  private trial = { start: 0, cyclesLeft: 0 };
  private lost = 0;
  /** What the sessions that were left had covered. */
  private covered: Coverage | undefined;

  static async open(
    job: Job,
    workbench: Workbench,
    options: EngineOptions & { threads: number },
  ): Promise<Session> {
    const contenders = contendersFor(job, workbench, options);
    const sequential = sequentialContender(job, workbench);
    const guess = guessSequentialSeconds(job);
    const { cycles } = job;
    const first = pick(contenders, {
      sequential: guess,
      present: guess,
      cycles,
      cyclesLeft: cycles,
      lost: 0,
      opening: true,
    });
    const opener = job.circuit.ands >= LARGE_CIRCUIT && first?.sure ? first.contender : sequential;
    const others = [...contenders, sequential].filter((contender) => contender !== opener);
    return new AutoSession(job, new Runner(opener, (await opener.open()) as Session), others);
  }

  constructor(job: Job, opener: Runner, contenders: Contender[]) {
    this.contenders = contenders;
    this.leader = opener;
    this.sequentialSeconds = guessSequentialSeconds(job);
    this.cycles = this.cyclesLeft = job.cycles;
    this.covered = job.coverage ? emptyCoverage(job.circuit) : undefined;
  }

  /** That of the session that did the most cycles. */
  get setup(): Setup {
    const [busiest = this.active.session] = [...this.cyclesBy]
      .sort((a, b) => b[1] - a[1])
      .map(([session]) => session);
    const { setup } = busiest;
    const trial = this.challenger ? [`the run ended while trying ${this.challenger.name}`] : [];
    const untried =
      setup.threads > 1 ? 'the run is long enough to repay them' : 'nothing else could repay its start';
    return { ...setup, reason: [...this.verdicts.values(), ...trial].join('; ') || untried };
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
    const before = this.active.session;
    if (this.challenger?.judgedAgainst(this.leader, this.sequentialSeconds))
      await this.decide(this.challenger, span);
    if (!this.challenger && (this.leader.judged || this.worthHaste())) await this.challenge(span);
    // The span was sized for another engine's speed. Asking again starts the sizes anew.
    const result: SpanResult =
      this.active.session === before ? await this.active.advance(span) : { digest: 0n, cycles: 0 };
    const { cycles = span.cycles } = result;
    this.cyclesLeft -= cycles;
    this.cyclesBy.set(before, (this.cyclesBy.get(before) ?? 0) + cycles);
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
    await Promise.all([this.leader.session.close(), this.challenger?.session.close(), this.reserves.close()]);
  }

  private pick(): Choice | undefined {
    const { contenders, leader, sequentialSeconds: sequential, cycles, cyclesLeft, lost, threaded } = this;
    const present = leader.judged ? leader.secondsPerCycle : sequential;
    return pick(contenders, { sequential, present, cycles, cyclesLeft, lost, threaded });
  }

  /** The first gamble need not wait until `sequential` is well timed, which could take longer than all the rest. */
  private worthHaste(): boolean {
    return this.verdicts.size === 0 && this.leader.glimpsed && this.pick()?.sure === false;
  }

  private async challenge(next: Span): Promise<void> {
    const { leader, cyclesLeft } = this;
    if (leader.name === 'sequential' && leader.judged) this.sequentialSeconds = leader.secondsPerCycle;
    if (leader.session.setup.engine === 'threads') {
      this.threaded = leader.contender.setupSeconds + leader.secondsPerCycle * this.cycles;
    }
    this.trial = { start: performance.now(), cyclesLeft };
    this.challenger = this.reserves.recall(leader, this.sequentialSeconds) ?? (await this.openNext(next));
    if (this.challenger) await this.move(leader, this.challenger, next);
  }

  private async openNext(next: Span): Promise<Runner | undefined> {
    const { contenders } = this;
    const contender = this.pick()?.contender;
    if (!contender) return undefined;
    contenders.splice(contenders.indexOf(contender), 1);
    if (contender.scout && !(await contender.scout.isLikely(await this.leader.session.state(), next))) {
      contenders.push({ ...contender, scout: undefined, setupSeconds: LONG_ODDS * contender.setupSeconds });
      return this.openNext(next);
    }
    const session = await contender.open().catch((error) => {
      // What does not fit or can't start here is just not a choice.
      if (error instanceof ConesimError && ['TOO_LARGE', 'UNAVAILABLE'].includes(error.code))
        return undefined;
      throw error;
    });
    return session && new Runner(contender, session);
  }

  private async decide(challenger: Runner, next: Span): Promise<void> {
    const { leader } = this;
    const won = challenger.secondsPerCycle < leader.secondsPerCycle;
    const [winner, loser] = won ? [challenger, leader] : [leader, challenger];
    const failed = loser.session.condition === 'failed';
    const verdict = failed ? `${loser.name} did not settle` : `${winner.name} beat ${loser.name}`;
    this.verdicts.delete(challenger.name);
    this.verdicts.set(challenger.name, failed && won ? `${verdict}, and ${winner.name} took over` : verdict);
    if (!won) {
      await this.move(challenger, leader, next);
      const pace = Math.min(leader.secondsPerCycle, this.sequentialSeconds);
      this.lost +=
        (performance.now() - this.trial.start) / 1e3 - pace * (this.trial.cyclesLeft - this.cyclesLeft);
    }
    // A leader's code may have been optimised during the trial, so it is timed anew.
    this.leader = won ? challenger : leader.again();
    this.challenger = undefined;
    await this.reserves.admit(loser);
  }

  private async move(from: Runner, to: Runner, next: Span): Promise<void> {
    await to.session.load({ ...this.batch, state: await from.session.state() });
    if (!this.covered) return;
    // Only the old session knows the last cycle's outputs, so it too runs the next cycle, to see them move.
    await from.session.advance({ ...next, cycles: 1 });
    this.covered = this.coverage(from);
  }
}
