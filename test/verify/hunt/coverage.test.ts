import { expect, test } from 'vitest';
import { FALSE } from '../../../src/circuit/circuit.js';
import { Explorer } from '../../../src/verify/hunt/explorer.js';
import { Target } from '../../../src/verify/hunt/target.js';
import { UniformLanes } from '../../../src/verify/hunt/uniform.js';
import { evaluate } from '../../support/evaluate.js';
import { randomCircuit } from '../../support/random-circuit.js';

/** Every move that some path can make while the constraint holds, by a search of all states. */
function possibleMoves(circuit) {
  const { latches, inputs, outputs, next, constraints } = circuit;
  const probed = { ...circuit, outputs: [...constraints, ...next, ...outputs], bad: [] };
  const moves = new Set();
  // The latches, then the last cycle's outputs.
  const reached = new Set([circuit.reset.join('')]);
  for (const before of reached) {
    const reset = Array.from(before.slice(0, latches), Number);
    for (let vector = 0; vector < 2 ** inputs; vector++) {
      const [line] = evaluate({ ...probed, reset }, [vector.toString(2).padStart(inputs, '0')]);
      if (line[0] === '0') continue;
      const after = line.slice(1);
      for (let at = 0; at < before.length; at++)
        if (before[at] !== after[at]) moves.add(2 * at + Number(before[at]));
      reached.add(after);
    }
  }
  return moves;
}

test.each(['uniform', 'roam'])(
  '%s sees the moves that are possible under a constraint, and no other',
  async (tactic) => {
    let total = 0;
    for (let seed = 1; seed <= 25; seed++) {
      const raw = randomCircuit({ seed, inputs: 3, latches: 5, ands: 25, outputs: 2, properties: 1 });
      const circuit = { ...raw, bad: Uint32Array.of(FALSE), reset: raw.reset.map((value) => value & 1) };
      const { model } = new Target(circuit, [0], [], true);
      const seen = new Set();
      const base = {
        wants: () => true,
        moved: (move) => seen.add(move),
        spend() {},
        metConstraints() {},
        wantsMore: () => true,
      };
      const sortie = { id: 0, cycles: 100, tactic };
      if (tactic === 'uniform') await (await UniformLanes.open(model, seed)).explore(sortie, base);
      else new Explorer(model).explore(sortie, seed, base);
      expect(seen, `seed ${seed}`).toEqual(possibleMoves(circuit));
      total += seen.size;
    }
    expect(total).toBeGreaterThan(50);
  },
);
