import { firstGate, firstLatch, variableCount } from '../../src/circuit/circuit.js';

/** Steps 32 lanes of a circuit, independently of the engines. */
export function stepper(circuit) {
  const values = new Int32Array(variableCount(circuit));
  const read = (literal) => values[literal >>> 1] ^ -(literal & 1);
  const state = values.subarray(firstLatch(circuit), firstGate(circuit));
  state.set(Int32Array.from(circuit.reset, (reset) => -(reset & 1)));
  const step = (input) => {
    const { fanins } = circuit;
    for (let index = 0; index < circuit.inputs; index++) values[1 + index] = input(index);
    for (let variable = firstGate(circuit), at = 0; variable < values.length; variable++, at += 2) {
      values[variable] = read(fanins[at]) & read(fanins[at + 1]);
    }
    const outputs = Array.from(circuit.outputs, read);
    state.set(Int32Array.from(circuit.next, read));
    return outputs;
  };
  return { state, step };
}

/** A step function from named input buses to named output buses, as bigints. */
export function busStepper(circuit) {
  const { step } = stepper(circuit);
  const split = (name) => {
    const [bus, bit = 0] = name.split(/[[\]]/);
    return [bus, BigInt(bit)];
  };
  return (buses) => {
    const outputs = step((index) => {
      const [bus, bit] = split(circuit.names.inputs[index]);
      return Number((buses[bus] >> bit) & 1n);
    });
    const result = {};
    for (const [index, value] of outputs.entries()) {
      const [bus, bit] = split(circuit.names.outputs[index]);
      result[bus] = (result[bus] ?? 0n) | (BigInt(value & 1) << bit);
    }
    return result;
  };
}
