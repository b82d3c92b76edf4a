/** Logic cones construction (section 3.2.1): the gates of every sink's cone, listed in full. */
import { type Circuit, firstGate, sinkLiterals } from '../../circuit/circuit.js';
import { share } from '../../pool.js';
import { coneBudget, tooManyConeGates } from './memory.js';
import { type Lists, sharedLists, sharedWords } from './shared.js';
import type { Team } from './team.js';

/** The circuit as a cone sees it. Gates count from 0 here, without the inputs and latches. */
export interface Logic {
  readonly fanins: Uint32Array;
  readonly firstGate: number;
  /** By cone: the literal at its tip. */
  readonly tips: Uint32Array;
}

/** The cones are walked twice, so that their memory is known before it is taken. */
export async function listCones(circuit: Circuit, team: Team, memory?: number): Promise<Lists> {
  const tips = share(sinkLiterals(circuit));
  const budget = coneBudget(tips.length, memory);
  const logic = { fanins: share(circuit.fanins), firstGate: firstGate(circuit), tips };
  const sizes = sharedWords(tips.length);
  await team.run({ kind: 'measure', logic, sizes, budget });
  if (sizes.reduce((sum, size) => sum + size, 0) > budget) throw tooManyConeGates(budget);
  const cones = sharedLists(sizes);
  await team.run({ kind: 'list', logic, cones });
  return cones;
}

/** Writes a cone's gates, breadth first, and returns their number. `seen` holds the last cone at each gate, plus 1. */
export function walkCone(
  { fanins, firstGate, tips }: Logic,
  cone: number,
  seen: Uint32Array,
  out: Uint32Array,
): number {
  const tip = (tips[cone] >>> 1) - firstGate;
  if (tip < 0) return 0;
  out[0] = tip;
  let size = 1;
  for (let at = 0; at < 2 * size; at++) {
    const gate = (fanins[2 * out[at >>> 1] + (at & 1)] >>> 1) - firstGate;
    if (gate < 0 || seen[gate] === cone + 1) continue;
    seen[gate] = cone + 1;
    out[size++] = gate;
  }
  return size;
}
