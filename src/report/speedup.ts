/** Measures parallel engines against `sequential` on one circuit, as in the paper's Tables 4 and 5. */
import type { Circuit } from '../circuit/circuit.js';
import { formatDigest } from '../circuit/digest.js';
import { circuitOf, type Program } from '../compile/program.js';
import { partitionStatistics } from '../compile/statistics.js';
import type { Session, Setup } from '../engines/engine.js';
import { type EngineOptions, openSession } from '../engines/engines.js';
import { Workbench } from '../engines/workbench.js';
import { drive } from '../run/drive.js';
import { jobFor, makeWorkload, type Workload, type WorkloadOptions } from '../run/workload.js';
import { type Figure, figureOf, ratioOf, type TurnOptions, timeInTurn } from './measure.js';

export interface SpeedupOptions extends WorkloadOptions, TurnOptions {
  /** The ways to run that are set against `sequential`. */
  readonly contestants: readonly EngineOptions[];
  /** Without `cycles`, a round of the slowest contestant lasts about this long. */
  readonly roundSeconds?: number;
}

export interface Timing {
  readonly seconds: Figure;
  /** Compiling, linking and starting threads or the device, measured once. */
  readonly compileSeconds: number;
  readonly digest: string;
}

export interface ParallelTiming extends Timing, Setup {
  readonly speedup: Figure;
  /** As in the paper, the compile time is charged to the parallel side alone. */
  readonly speedupWithCompile: number;
  /** Speedup a thread. */
  readonly efficiency: number;
  /** From this many cycles on, parallel and compile together beat sequential. Null for never. */
  readonly breakEvenCycles: number | null;
  /** The speedup that the largest cluster allows; with lanes split, the number of threads. */
  readonly bound: number;
  readonly replication: number;
  /** Each worker's shares of its time, which add up to 1. */
  readonly workers: readonly { readonly computing: number; readonly waiting: number }[];
}

export interface Speedup {
  readonly ands: number;
  readonly lanes: number;
  readonly cycles: number;
  readonly seed: number;
  readonly sequential: Timing;
  readonly parallel: readonly ParallelTiming[];
  /** Whether every round of every contestant gave the same digest. */
  readonly agree: boolean;
}

interface Entrant {
  readonly session: Session;
  readonly workbench: Workbench;
  readonly compileSeconds: number;
  readonly digests: Set<bigint>;
}

export async function measureSpeedup(source: Circuit | Program, options: SpeedupOptions): Promise<Speedup> {
  const circuit = circuitOf(source);
  const asked = await makeWorkload(circuit, options);
  const entrants: Entrant[] = [];
  try {
    // The baseline is always compiled for itself: another partition's tables could be slower.
    entrants.push(await enter(circuit, asked, { engine: 'sequential' }));
    for (const contestant of options.contestants) entrants.push(await enter(source, asked, contestant));
    const free = options.cycles === undefined && !asked.vectors;
    const workload = free ? await fitCycles(entrants, asked, options.roundSeconds ?? 0.5) : asked;
    const tasks = entrants.map(({ session, digests }) => async () => {
      digests.add((await drive(session, workload)).digest);
    });
    const [baseline, ...others] = await timeInTurn(tasks, options);
    const { lanes, cycles, seed } = workload;
    return {
      ands: circuit.ands,
      lanes,
      cycles,
      seed,
      sequential: timingOf(entrants[0], baseline),
      parallel: others.map((rounds, index) => compare(entrants[index + 1], rounds, baseline, cycles)),
      agree: new Set(entrants.flatMap(({ digests }) => [...digests])).size === 1,
    };
  } finally {
    asked.vectors?.close();
    await Promise.all(entrants.map(({ session }) => session.close()));
  }
}

async function enter(
  source: Circuit | Program,
  workload: Workload,
  options: EngineOptions,
): Promise<Entrant> {
  const workbench = new Workbench(source);
  const start = performance.now();
  const session = await openSession(jobFor(workload, false), workbench, options);
  return { session, workbench, compileSeconds: (performance.now() - start) / 1e3, digests: new Set() };
}

/** Picks a round number of cycles that the slowest entrant runs in about `seconds`. */
async function fitCycles(entrants: Entrant[], workload: Workload, seconds: number): Promise<Workload> {
  for (let cycles = 1; ; cycles *= 8) {
    const tasks = entrants.map(
      ({ session }) =>
        () =>
          drive(session, { ...workload, cycles }),
    );
    const slowest = Math.max(...(await timeInTurn(tasks, { rounds: 1, warmUp: cycles === 1 })).flat());
    if (slowest > seconds / 8) {
      return {
        ...workload,
        cycles: Math.max(1, Math.round(Number(((cycles * seconds) / slowest).toPrecision(1)))),
      };
    }
  }
}

function timingOf({ compileSeconds, digests }: Entrant, rounds: number[]): Timing {
  return { seconds: figureOf(rounds), compileSeconds, digest: [...digests].map(formatDigest).join(' and ') };
}

function compare(entrant: Entrant, rounds: number[], baseline: number[], cycles: number): ParallelTiming {
  const { session, workbench, compileSeconds } = entrant;
  const { setup } = session;
  const timing = timingOf(entrant, rounds);
  const sequential = figureOf(baseline).median;
  const saved = sequential - timing.seconds.median;
  const speedup = ratioOf(baseline, rounds);
  const clustered =
    setup.split !== 'lanes' && workbench.latest ? partitionStatistics(workbench.latest) : undefined;
  return {
    ...setup,
    ...timing,
    speedup,
    speedupWithCompile: sequential / (timing.seconds.median + compileSeconds),
    efficiency: speedup.median / setup.threads,
    breakEvenCycles: saved > 0 ? Math.ceil((compileSeconds * cycles) / saved) : null,
    bound: clustered?.bound ?? setup.threads,
    replication: clustered?.replication ?? 0,
    workers: (session.workerTimes?.() ?? []).map(({ computing, waiting }) => ({
      computing: computing / (computing + waiting),
      waiting: waiting / (computing + waiting),
    })),
  };
}
