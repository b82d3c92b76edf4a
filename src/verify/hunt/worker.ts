import { Board } from './board.js';
import { Explorer } from './explorer.js';
import { LANES } from './graph.js';
import { type Model, moveCount } from './model.js';
import { type Base, type Plan, type Sortie, sorties, type Trail } from './sortie.js';
import { UNIFORM_LANES, UniformLanes } from './uniform.js';

export interface HuntTask {
  readonly model: Model;
  readonly plan: Plan;
  readonly seed: number;
  readonly all: boolean;
  readonly board: SharedArrayBuffer;
}

/** Moments are counted in cycles along the shard's series of sorties, as if one thread made them all. */
export interface Haul {
  readonly finds: { quarry: number; moment: number; trail: Trail }[];
  /** For each of the model's moves, the moment when this thread first saw it, or Infinity. */
  readonly moves: Float64Array;
}

export function lanesOf({ tactic }: Sortie): number {
  return tactic === 'uniform' ? UNIFORM_LANES : LANES;
}

/** A thread's one task: it makes whichever sortie is next, until none is wanted. */
export default async function serve({ model, plan, seed, all, board: buffer }: HuntTask): Promise<Haul> {
  const board = new Board(buffer);
  const haul: Haul = {
    finds: [],
    moves: new Float64Array(moveCount(model)).fill(Number.POSITIVE_INFINITY),
  };
  const quarryOf = (property: number): number => (all ? property : 0);
  let explorer: Explorer | undefined;
  let uniform: UniformLanes | undefined;
  let claimed = board.claimSortie();
  for (const sortie of sorties(plan)) {
    const { index, tactic } = sortie;
    if (index < claimed) continue;
    if (board.stopped || !board.wantsAny(index)) break;
    let moment = sortie.firstCycle;
    const base: Base = {
      wants: (property) => board.wants(quarryOf(property), index),
      found: (trail) => {
        haul.finds.push({ quarry: quarryOf(trail.property), moment, trail });
        board.found(quarryOf(trail.property), index);
        // Without a cycle budget nobody is promised the same find again, so no thread is waited for.
        if (plan.cycles === Number.POSITIVE_INFINITY && !board.wantsAny(2 ** 30)) board.stop();
      },
      moved: (move) => {
        haul.moves[move] = Math.min(haul.moves[move], moment);
      },
      metConstraints: () => board.metConstraints(),
      spend: (cycles) => {
        moment += cycles;
        board.spend(cycles, lanesOf(sortie));
      },
      wantsMore: () => !board.stopped && board.wantsAny(index),
    };
    if (tactic === 'uniform') {
      uniform ??= await UniformLanes.open(model, seed);
      await uniform.explore(sortie, base);
    } else {
      explorer ??= new Explorer(model);
      explorer.explore(sortie, seed, base);
    }
    claimed = board.claimSortie();
  }
  return haul;
}
