import type { Dice } from '../../circuit/generators/dice.js';
import { type Graph, WORDS } from './graph.js';
import type { Waypoint } from './waypoints.js';

/** How each lane draws each input: uniformly, biased towards a value, held for a while, or not changing at all. */
export class Habits {
  /** By input: the value that it leans to, and the lanes in which it does lean. */
  readonly habit: Uint32Array;
  readonly calm: Uint32Array;
  /** Lanes in which calm inputs stray now and then, and those in which they then stay at the new value. */
  private readonly restless: Uint32Array;
  private readonly holding = new Uint32Array(WORDS);
  private readonly adopting: Uint32Array;
  private readonly graph: Graph;

  constructor(graph: Graph) {
    this.graph = graph;
    this.habit = graph.slots(graph.circuit.inputs);
    this.calm = graph.slots(graph.circuit.inputs);
    this.restless = graph.slots(1);
    this.adopting = graph.slots(1);
  }

  /** New habits for a word of lanes. Mostly they are those that led to the waypoint, each lane with a few changed. */
  renew(word: number, dice: Dice, waypoint?: Waypoint): void {
    /** Each bit is set with a chance of 2^-halvings. */
    const sparse = (halvings: number): number => {
      let bits = -1;
      for (let step = 0; step < halvings && bits !== 0; step++) bits &= dice.word();
      return bits;
    };
    const parent = dice.chance(60) ? waypoint : undefined;
    const mutation = 2 + dice.below(4);
    const lean = [1, 1, 3, 6][dice.below(4)];
    const side = -dice.bit();
    const lively = [0, 1, 2, 4, 8][dice.below(5)];
    for (let input = 0; input < this.graph.circuit.inputs; input++) {
      const at = input * WORDS + word;
      this.habit[at] = parent ? -parent.habit[input] ^ sparse(mutation) : side ^ sparse(lean);
      this.calm[at] = parent ? -parent.calm[input] ^ sparse(mutation) : ~sparse(lively);
    }
    this.restless[word] = dice.word();
    this.holding[word] = dice.word();
  }

  draw(): void {
    const { kernel, circuit } = this.graph;
    kernel.drawInputs(circuit.inputs, this.habit.byteOffset, this.calm.byteOffset, this.restless.byteOffset);
  }

  /** Holding lanes go on from their last vector that broke nothing. */
  adopt(good: Uint32Array): void {
    const { kernel, circuit, inputs } = this.graph;
    for (let word = 0; word < WORDS; word++) this.adopting[word] = good[word] & this.holding[word];
    kernel.blend(this.habit.byteOffset, inputs.byteOffset, circuit.inputs, this.adopting.byteOffset);
  }
}
