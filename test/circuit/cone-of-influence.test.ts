import { expect, test } from 'vitest';
import { coneOfInfluence } from '../../src/circuit/cone-of-influence.js';
import { evaluate, randomLines } from '../support/evaluate.js';
import { randomCircuit } from '../support/random-circuit.js';

test('a cone behaves as its circuit does, with less in it', () => {
  let dropped = 0;
  for (let seed = 1; seed <= 30; seed++) {
    const whole = randomCircuit({ seed, inputs: 12, latches: 20, ands: 40, outputs: 2 });
    const { circuit, inputs } = coneOfInfluence(whole);
    const lines = randomLines(whole.inputs, 20, seed);
    const narrowed = lines.map((line) => Array.from(inputs, (input) => line[input]).join(''));
    expect(evaluate(circuit, narrowed)).toEqual(evaluate(whole, lines));
    dropped += whole.latches - circuit.latches;
  }
  expect(dropped).toBeGreaterThan(100);
});
