import { longWork } from '../long-work.js';

/** Adds up the time of each compile phase, and announces each as it starts. */
export class Stopwatch {
  readonly ms = { levelize: 0, cones: 0, cluster: 0, balance: 0, lower: 0, total: 0 };
  private readonly onPhase: ((phase: Phase) => void) | undefined;

  constructor(onPhase?: (phase: Phase) => void) {
    this.onPhase = onPhase;
  }

  async time<T>(phase: Phase, work: () => T | Promise<T>): Promise<T> {
    this.onPhase?.(phase);
    return longWork(async () => {
      const start = performance.now();
      const result = await work();
      const elapsed = performance.now() - start;
      this.ms[phase] += elapsed;
      this.ms.total += elapsed;
      return result;
    });
  }
}

export type Phase = 'levelize' | 'cones' | 'cluster' | 'balance' | 'lower';

export type PhaseTimes = Readonly<Record<Phase | 'total', number>>;
