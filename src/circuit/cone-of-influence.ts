import {
  type Circuit,
  emptyNames,
  firstGate,
  firstLatch,
  observedLiterals,
  variableCount,
} from './circuit.js';
import { WordList } from './word-list.js';

export interface Cone {
  /** It has no names. */
  readonly circuit: Circuit;
  /** The original index of each input and latch that is left. */
  readonly inputs: Uint32Array;
  readonly latches: Uint32Array;
}

/** Drops all that can never reach an output or a property, in any number of cycles. */
export function coneOfInfluence(circuit: Circuit): Cone {
  const latches = firstLatch(circuit);
  const gates = firstGate(circuit);
  // First 1 for each variable in the cone, then its new number.
  const variable = new Uint32Array(variableCount(circuit));
  const pending = new WordList();
  const reach = (literal: number): void => {
    if (variable[literal >>> 1] === 0) pending.push(literal >>> 1);
    variable[literal >>> 1] = 1;
  };
  observedLiterals(circuit).forEach(reach);
  while (pending.length > 0) {
    const next = pending.pop();
    if (next >= gates) {
      reach(circuit.fanins[2 * (next - gates)]);
      reach(circuit.fanins[2 * (next - gates) + 1]);
    } else if (next >= latches) reach(circuit.next[next - latches]);
  }
  variable[0] = 0;
  for (let at = 1, count = 1; at < variable.length; at++) if (variable[at] === 1) variable[at] = count++;

  const kept = (first: number, count: number): Uint32Array =>
    new Uint32Array(count).map((_, index) => index).filter((index) => variable[first + index] > 0);
  const renumber = (literal: number): number => 2 * variable[literal >>> 1] + (literal & 1);
  const cone = { inputs: kept(1, circuit.inputs), latches: kept(latches, circuit.latches) };
  const fanins = circuit.fanins.filter((_, at) => variable[gates + (at >>> 1)] > 0).map(renumber);
  return {
    ...cone,
    circuit: {
      inputs: cone.inputs.length,
      latches: cone.latches.length,
      ands: fanins.length / 2,
      fanins,
      next: cone.latches.map((latch) => renumber(circuit.next[latch])),
      reset: Uint8Array.from(cone.latches, (latch) => circuit.reset[latch]),
      outputs: circuit.outputs.map(renumber),
      bad: circuit.bad.map(renumber),
      constraints: circuit.constraints.map(renumber),
      justice: circuit.justice.map((literals) => literals.map(renumber)),
      fairness: circuit.fairness.map(renumber),
      names: emptyNames(),
      comments: [],
    },
  };
}
