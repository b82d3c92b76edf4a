import fc from 'fast-check';
import { emptyNames } from '../../src/circuit/circuit.js';
import { randomSequence } from '../../src/circuit/random-bits.js';

/** A raw circuit, with the constant fanins, repeats and dead gates that a builder would remove. */
export function randomCircuit({
  seed = 1,
  inputs = 5,
  latches = 8,
  ands = 100,
  outputs = 4,
  properties = 0,
}) {
  const random = randomSequence(seed);
  const below = (bound) => Math.floor(random() * bound);
  const fanins = [];
  const unread = [];
  let variables = 1 + inputs + latches;
  const any = () =>
    2 * (random() < 0.5 ? below(variables) : Math.max(0, variables - 1 - below(12))) + below(2);
  // Favouring unread gates makes the fanout-free trees that the compiler fuses.
  const pick = () => (unread.length > 0 && random() < 0.5 ? unread.pop() ^ below(2) : any());
  const and = (a, b) => {
    fanins.push(a, b);
    return 2 * variables++;
  };
  while (fanins.length / 2 < ands) {
    const [a, b] = [pick(), pick()];
    const roll = fanins.length / 2 + 3 <= ands ? random() : 1;
    if (roll < 0.3) unread.push(and(and(a, b) ^ 1, and(roll < 0.2 ? b ^ 1 : pick(), a ^ 1) ^ 1));
    else unread.push(and(a, b));
  }
  const literals = (length) => Uint32Array.from({ length }, pick);
  return {
    inputs,
    latches,
    ands,
    fanins: Uint32Array.from(fanins),
    next: literals(latches),
    reset: Uint8Array.from({ length: latches }, () => below(3)),
    outputs: literals(outputs),
    bad: literals(properties),
    constraints: literals(properties),
    justice: Array.from({ length: properties }, () => literals(below(3))),
    fairness: literals(properties),
    names: emptyNames(),
    comments: [],
  };
}

const upTo = (max) =>
  fc.oneof({ arbitrary: fc.constant(0), weight: 1 }, { arbitrary: fc.nat(max), weight: 7 });

/** The arguments of `randomCircuit`, with each part sometimes empty. */
export const circuitShapes = fc.record({
  seed: fc.nat(),
  inputs: upTo(70),
  latches: upTo(70),
  ands: upTo(1500),
  outputs: upTo(40),
  properties: upTo(2),
});
