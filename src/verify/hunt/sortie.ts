import type { Shard } from '../../shards/shard.js';

/**
 * A hunt is a series of sorties. Each is a search of its own, from the initial state, whose course depends on its
 * number and the seed alone. So any thread or machine can make any of them, and a poor start is soon forgotten.
 */
export interface Sortie {
  /** Its place in this shard's series. */
  readonly index: number;
  /** Its place among the sorties of all shards. */
  readonly id: number;
  /** The cycles of this shard's earlier sorties. */
  readonly firstCycle: number;
  readonly cycles: number;
  readonly tactic: Tactic;
}

/** `uniform` is `run`'s stimulus. `roam` adds habits and waypoints. `steer` also mends inputs and avoids masks. */
export type Tactic = 'uniform' | 'roam' | 'steer';

/** A way to make a property fail, in the model's own inputs and latches. */
export interface Trail {
  readonly property: number;
  readonly start: Uint8Array;
  readonly vectors: readonly Uint8Array[];
}

/** What a sortie reports to. */
export interface Base {
  /** Whether a failure of this property is still news. */
  wants(property: number): boolean;
  found(trail: Trail): void;
  /** One of the model's moves was seen. */
  moved(move: number): void;
  /** Some lane got through a cycle with all constraints holding. */
  metConstraints(): void;
  /** Counts cycles, before anything that was seen in them is reported. */
  spend(cycles: number): void;
  wantsMore(): boolean;
}

export interface Plan {
  readonly guided: boolean;
  /** Whether the model has constraints or masks, which only steering gets far with. */
  readonly constrained: boolean;
  readonly cycles: number;
  readonly shard: Shard;
}

const FREE: readonly Tactic[] = ['roam', 'uniform', 'steer', 'roam'];
const CONSTRAINED: readonly Tactic[] = ['steer', 'roam', 'steer', 'uniform', 'steer', 'steer'];
const FIRST_CYCLES = 256;
/** Uniform cycles are the cheapest, and need length to get deep. */
const UNIFORM_DOUBLINGS = 2;
const MOST_DOUBLINGS = 10;
export const LONGEST_SORTIE = FIRST_CYCLES << MOST_DOUBLINGS;

/** Sorties double in length after each round of tactics, until the cycles are used up. */
export function* sorties({ guided, constrained, cycles, shard }: Plan): Generator<Sortie> {
  const tactics = constrained ? CONSTRAINED : FREE;
  for (let index = 0, firstCycle = 0; firstCycle < cycles; index++) {
    const tactic = guided ? tactics[index % tactics.length] : 'uniform';
    const doublings = Math.floor(index / tactics.length) + (tactic === 'uniform' ? UNIFORM_DOUBLINGS : 0);
    const length = Math.min(cycles - firstCycle, FIRST_CYCLES << Math.min(doublings, MOST_DOUBLINGS));
    yield { index, id: index * shard.count + shard.index - 1, firstCycle, cycles: length, tactic };
    firstCycle += length;
  }
}
