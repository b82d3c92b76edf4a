import { type Circuit, firstGate, variableCount } from '../circuit/circuit.js';

export interface Levels {
  /** By variable: 0 for inputs and latches, and for a gate the longest path to it, in gates. */
  readonly level: Uint32Array;
  readonly depth: number;
}

/** Gates are already in topological order, so one pass finds every longest path. */
export function levelize(circuit: Circuit): Levels {
  const { fanins } = circuit;
  const level = new Uint32Array(variableCount(circuit));
  let depth = 0;
  for (let variable = firstGate(circuit), at = 0; variable < level.length; variable++, at += 2) {
    level[variable] = 1 + Math.max(level[fanins[at] >>> 1], level[fanins[at + 1] >>> 1]);
    depth = Math.max(depth, level[variable]);
  }
  return { level, depth };
}
