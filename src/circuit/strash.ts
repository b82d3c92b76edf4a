import { Builder } from './builder.js';
import { type Circuit, firstGate, firstLatch, variableCount } from './circuit.js';

/** The same circuit with equal gates merged, constants folded and unread gates dropped. All else keeps its place. */
export function strash(circuit: Circuit): Circuit {
  const builder = new Builder(circuit.ands);
  const copy = copyLogic(builder, circuit);
  for (const literal of circuit.outputs) builder.output(copy(literal));
  for (const literal of circuit.bad) builder.bad(copy(literal));
  for (const literal of circuit.constraints) builder.constraint(copy(literal));
  for (const set of circuit.justice) builder.justice(set.map(copy));
  for (const literal of circuit.fairness) builder.fairness(copy(literal));
  return { ...builder.build(circuit.comments), names: circuit.names };
}

/** Puts a circuit's inputs, latches and gates into a builder. Returns the map from its literals to the builder's. */
export function copyLogic(builder: Builder, circuit: Circuit): (literal: number) => number {
  const { fanins } = circuit;
  const literals = new Uint32Array(variableCount(circuit));
  const copy = (literal: number): number => literals[literal >>> 1] ^ (literal & 1);
  let variable = 1;
  while (variable < firstLatch(circuit)) literals[variable++] = builder.input();
  for (const reset of circuit.reset) literals[variable++] = builder.latch(undefined, reset);
  for (let gate = 0; gate < circuit.ands; gate++) {
    literals[firstGate(circuit) + gate] = builder.and(copy(fanins[2 * gate]), copy(fanins[2 * gate + 1]));
  }
  for (const [latch, next] of circuit.next.entries())
    builder.setNext(literals[firstLatch(circuit) + latch], copy(next));
  return copy;
}
