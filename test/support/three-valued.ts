import { UNINITIALISED } from '../../src/circuit/circuit.js';
import { run } from '../../src/run/run.js';

/** The trace that Kleene's tables give, a gate at a time. Uninitialised latches start at `start`. */
export function threeValuedTrace(circuit, stimulus, start = 'x') {
  const not = { 0: '1', 1: '0', x: 'x' };
  const and = (a, b) => (a === '0' || b === '0' ? '0' : a === '1' && b === '1' ? '1' : 'x');
  let state = Array.from(circuit.reset, (reset) => (reset === UNINITIALISED ? start : String(reset)));
  return stimulus.map((line) => {
    const values = ['0', ...line, ...state];
    const value = (literal) => (literal & 1 ? not[values[literal >>> 1]] : values[literal >>> 1]);
    for (let at = 0; at < 2 * circuit.ands; at += 2) {
      values.push(and(value(circuit.fanins[at]), value(circuit.fanins[at + 1])));
    }
    const before = state;
    state = Array.from(circuit.next, value);
    return [before, [line], Array.from(circuit.outputs, value), state]
      .map((column) => column.join(''))
      .join(' ');
  });
}

/** A run's result, with its trace as `lines`. */
export async function tracedRun(circuit, options) {
  const parts = [];
  const result = await run(circuit, { engine: 'sequential', ...options, trace: (part) => parts.push(part) });
  return { ...result, lines: Buffer.concat(parts).toString().split('\n').slice(0, -1) };
}
