import { UNINITIALISED } from '../../src/circuit/circuit.js';
import { randomSequence } from '../../src/circuit/random-bits.js';

/** The outputs, then the bad states, for each line of input bits. Uninitialised latches start at `unknown`. */
export function evaluate(circuit, stimulus, unknown = 0) {
  let state = Array.from(circuit.reset, (reset) => (reset === UNINITIALISED ? unknown : reset));
  return stimulus.map((line) => {
    const values = [0, ...Array.from(line, Number), ...state];
    const value = (literal) => values[literal >>> 1] ^ (literal & 1);
    for (let at = 0; at < 2 * circuit.ands; at += 2) {
      values.push(value(circuit.fanins[at]) & value(circuit.fanins[at + 1]));
    }
    state = Array.from(circuit.next, value);
    return [...circuit.outputs, ...circuit.bad].map(value).join('');
  });
}

export function randomLines(inputs, cycles, seed = 1) {
  const random = randomSequence(seed);
  const line = () => Array.from({ length: inputs }, () => Number(random() < 0.5)).join('');
  return Array.from({ length: cycles }, line);
}

/** One column of outputs over all input values, the first input changing fastest. */
export function truthTable(circuit, output = 0) {
  const line = (_, row) => Array.from({ length: circuit.inputs }, (_, bit) => (row >>> bit) & 1).join('');
  return evaluate(circuit, Array.from({ length: 2 ** circuit.inputs }, line))
    .map((outputs) => outputs[output])
    .join('');
}
