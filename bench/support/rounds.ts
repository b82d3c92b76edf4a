/** Tools of very different speeds, each given rounds of about one length and compared by their seconds a cycle. */
import { figureOf, type TurnOptions, timeInTurn } from '../../src/report/measure.js';

/** Simulates so many cycles, and gives the seconds that each took. */
export type Runner = (cycles: number) => number | Promise<number>;

/** Measures something once, by its own clock. */
export type Probe = () => number | Promise<number>;

export interface Pace {
  /** About how long each tool's round lasts. */
  readonly seconds: number;
  readonly rounds: number;
}

export async function cyclesIn(seconds: number, runner: Runner): Promise<number> {
  for (let cycles = 1; ; cycles *= 3) {
    if ((await runner(cycles)) * cycles < seconds / 6) continue;
    // Once more, so that one hiccup does not make every round too short.
    const each = await runner(cycles);
    if (each * cycles >= seconds / 6) return Math.max(4, Math.round(seconds / each));
  }
}

export async function probeOf(runner: Runner, seconds: number): Promise<Probe> {
  const cycles = await cyclesIn(seconds, runner);
  return () => runner(cycles);
}

/** For each probe, its value in each round. */
export async function probeInTurn(probes: readonly Probe[], options: TurnOptions): Promise<number[][]> {
  const values = probes.map((): number[] => []);
  const tasks = probes.map((probe, index) => async () => values[index].push(await probe()));
  const timed = await timeInTurn(tasks, options);
  return values.map((rounds, index) => rounds.slice(-timed[index].length));
}

/** For each runner, its seconds a cycle in each round. */
export async function race(runners: readonly Runner[], { seconds, rounds }: Pace): Promise<number[][]> {
  const probes: Probe[] = [];
  for (const runner of runners) probes.push(await probeOf(runner, seconds));
  return probeInTurn(probes, { rounds });
}

export function medianOf(values: readonly number[]): number {
  return figureOf(values).median;
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1e3;
}
