import { Shape } from '../../native-free-kernels/code.js';
import { emptyNames } from '../../src/circuit/circuit.js';

/**
 * A program made by hand. Variables 1 and 2 are inputs and 3 is a latch; gate 5 is replicated.
 *
 *     stage 1    sink 0: 7    sink 1: 6      sink 2, the latch: 8
 *                       / \                                     |
 *                      5   6                                    5
 *                       \   \                                  /
 *     stage 0            `---`------------ 4 -----------------'
 */
export function stagedProgram() {
  const words = (...list) => Uint32Array.from(list);
  const [a, b, latch] = [2, 4, 6];
  return {
    circuit: {
      inputs: 2,
      latches: 1,
      ands: 5,
      fanins: words(a, b, 8, latch, 9, b, 11, 13, 10, a ^ 1),
      next: words(17),
      reset: Uint8Array.of(0),
      outputs: words(14, 12),
      bad: words(),
      constraints: words(),
      justice: [],
      fairness: words(),
      names: emptyNames(),
      comments: [],
    },
    method: 'fast',
    clusters: [
      { stage: 0, sinks: words(), gates: words(4) },
      { stage: 1, sinks: words(0, 1), gates: words(5, 6, 7) },
      { stage: 1, sinks: words(2), gates: words(5, 8) },
    ],
    width: 2,
    rectangles: [
      { rowStart: words(0, 1), gates: words(4) },
      { rowStart: words(0, 2, 3), gates: words(5, 6, 7) },
      { rowStart: words(0, 1, 2), gates: words(5, 8) },
    ],
    tables: [
      words(Shape.And2, 1, 4, a, b),
      words(Shape.And2, 3, 5, 8, latch, 6, 9, b, 7, 11, 13),
      words(Shape.And2, 2, 5, 8, latch, 8, 10, a ^ 1),
    ],
  };
}
