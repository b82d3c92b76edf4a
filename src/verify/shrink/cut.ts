import { TRUE, variableCount } from '../../circuit/circuit.js';
import { Dice } from '../../circuit/generators/dice.js';
import { type Graph, LANES, laneOf, WORDS } from '../hunt/graph.js';
import type { Model } from '../hunt/model.js';
import type { Trail } from '../hunt/sortie.js';
import { Steering } from '../hunt/steering.js';
import type { Allowance } from './allowance.js';

/** Rounds in a row that may gain nothing. */
const PATIENCE = 32;
/** What a cycle with mended inputs costs, in plain ones. */
const MENDING_COST = 6;

/**
 * Cuts cycles out of a trail. All lanes read the trail together, and each sits out some stretches of it. In some rounds
 * lanes also change a few inputs, and mend those that no longer meet the constraints. The shortest to fail is kept.
 */
export async function cutCycles(
  graph: Graph,
  model: Model,
  trail: Trail,
  allowance: Allowance,
): Promise<Trail> {
  const cutter = new Cutter(graph, model);
  let best = trail;
  for (let round = 0, idle = 0; idle < PATIENCE && best.vectors.length > 1; round++, idle++) {
    const style = { seed: round, mend: round % 2 === 1 && model.viable !== TRUE, stir: round % 4 >= 2 };
    const gates = best.vectors.length * variableCount(model.circuit) * (style.mend ? MENDING_COST : 1);
    if (!(await allowance.grants(gates))) break;
    const { lane, length } = cutter.play(best, style);
    if (length > best.vectors.length) continue;
    if (length < best.vectors.length) idle = 0;
    // The same round again, to record the winner. One that is no shorter is still a new place to look from.
    best = { ...best, vectors: cutter.play(best, style, lane).vectors.slice(0, length) };
  }
  return best;
}

interface Style {
  readonly seed: number;
  readonly mend: boolean;
  readonly stir: boolean;
}

class Cutter {
  private readonly graph: Graph;
  private readonly model: Model;
  private readonly steering: Steering;
  private readonly taken: Uint32Array;

  constructor(graph: Graph, model: Model) {
    this.graph = graph;
    this.model = model;
    this.steering = new Steering(graph, model);
    this.taken = graph.slots(1);
  }

  /** Finds the lane that fails in the fewest cycles, and lists the vectors that lane `recorded` took. */
  play(
    trail: Trail,
    { seed, mend, stir }: Style,
    recorded = -1,
  ): { lane: number; length: number; vectors: Uint8Array[] } {
    const { graph, model, taken } = this;
    const { inputs } = model.circuit;
    const dice = new Dice(seed);
    graph.reseed(dice);
    this.steering.farsighted.fill(mend ? dice.word() : 0);
    graph.broadcast(graph.state, trail.start);
    const toggles = chooseCuts(trail.vectors.length, dice);
    const resting = new Uint32Array(WORDS);
    const lengths = new Uint32Array(LANES);
    const outcome = { lane: -1, length: Infinity, vectors: [] as Uint8Array[] };
    trail.vectors.forEach((vector, cycle) => {
      for (const lane of toggles.get(cycle) ?? []) resting[lane >>> 5] ^= 1 << lane;
      graph.broadcast(graph.inputs, vector);
      for (
        let flips = stir && inputs > 0 ? Math.ceil((LANES << dice.below(5)) / trail.vectors.length) : 0;
        flips > 0;
        flips--
      ) {
        graph.inputs[dice.below(inputs * WORDS)] ^= 1 << dice.below(32);
      }
      this.steering.evaluate(mend, mend && cycle === trail.vectors.length - 1, dice);
      for (let word = 0; word < WORDS; word++) {
        const failing = graph.read(model.failing, word);
        taken[word] = (graph.read(mend ? model.viable : model.allowed, word) & ~resting[word]) | failing;
        for (let lane = 32 * word; lane < 32 * word + 32; lane++) {
          lengths[lane] += (taken[word] >>> lane) & 1;
          if ((failing >>> lane) & 1 && lengths[lane] < outcome.length)
            Object.assign(outcome, { lane, length: lengths[lane] });
        }
      }
      if (recorded >= 0 && (taken[recorded >>> 5] >>> recorded) & 1)
        outcome.vectors.push(laneOf(graph.inputs, recorded));
      graph.clock(taken);
    });
    return outcome;
  }
}

/** By cycle, the lanes that start or stop sitting out. Stretches of every scale are equally likely. */
function chooseCuts(cycles: number, dice: Dice): Map<number, number[]> {
  const toggles = new Map<number, number[]>();
  for (let lane = 0; lane < LANES; lane++) {
    for (let cuts = [0, 1, 1, 1, 1, 2, 2, 4][lane % 8]; cuts > 0; cuts--) {
      const length = 1 + dice.below(Math.max(1, (cycles - 1) >>> dice.below(32 - Math.clz32(cycles))));
      const first = dice.below(Math.max(1, cycles - length));
      for (const cycle of [first, first + length]) toggles.set(cycle, [...(toggles.get(cycle) ?? []), lane]);
    }
  }
  return toggles;
}
