import { type Circuit, firstGate, UNINITIALISED } from '../../circuit/circuit.js';
import { type Chunks, heading, type Target, textOf } from '../chunks.js';
import { type NameRules, SignalNames } from '../netlist/signal-names.js';

/** An escaped name may hold any printable ASCII, but preprocessors still act on comments, quotes and macros. */
const RULES: NameRules = {
  format: 'Verilog',
  illegal: /[^!-~]|[`"]|\/(?=[/*])|\((?=\*)|\\$/g,
  feedThrough: false,
};

/** Every keyword of every Verilog standard has this form. Escaping all such names is harmless, and needs no list. */
const KEYWORD_FORM = /^[a-z][a-z_]+[01]?$/;

export function* writeVerilog(circuit: Circuit, { name, warn }: Target): Chunks {
  const { latches, ands, fanins, next, reset } = circuit;
  const names = new SignalNames(circuit, RULES, warn);
  const { outputs } = names;
  const gate = (index: number): string => names.net(firstGate(circuit) + index);
  const state = (latch: number): string => identifier(names.latches[latch]);
  const value = (literal: number): string => {
    if (literal < 2) return `1'b${literal}`;
    const variable = literal >>> 1;
    const net = variable < firstGate(circuit) ? identifier(names.net(variable)) : names.net(variable);
    return literal & 1 ? `~${net}` : net;
  };
  // Last, so that the circuit's own inputs keep their positions.
  const clock = latches > 0 ? [names.fresh('clock')] : [];
  if (latches > 0) warn(`Verilog needs a clock: added the input ${clock[0]} after the others`);
  const inputs = [...names.inputs.map(identifier), ...clock];
  const ports = [...inputs, ...outputs.map((output) => identifier(output.name))];

  yield `${heading(
    '//',
    circuit.comments.map((line) => `| ${line}`),
  )}module ${identifier(name)} (`;
  yield* textOf(ports.length, (index) => `${index > 0 ? ',' : ''}\n  ${ports[index]}`);
  yield '\n);\n';
  yield* textOf(
    ports.length,
    (index) => `  ${index < inputs.length ? 'input' : 'output'} ${ports[index]};\n`,
  );
  yield* textOf(latches, (latch) => `  reg ${state(latch)};\n`);
  yield* textOf(ands, (index) => `  wire ${gate(index)};\n`);
  yield* textOf(
    ands,
    (at) => `  assign ${gate(at)} = ${value(fanins[2 * at])} & ${value(fanins[2 * at + 1])};\n`,
  );
  yield* textOf(outputs.length, (index) => {
    const { name, literal, direct } = outputs[index];
    return direct ? '' : `  assign ${identifier(name)} = ${value(literal)};\n`;
  });
  if (latches > 0) {
    yield `  always @(posedge ${clock[0]}) begin\n`;
    yield* textOf(latches, (latch) => `    ${state(latch)} <= ${value(next[latch])};\n`);
    yield '  end\n';
  }
  if (reset.some((first) => first !== UNINITIALISED)) {
    yield '  initial begin\n';
    yield* textOf(latches, (at) =>
      reset[at] === UNINITIALISED ? '' : `    ${state(at)} <= 1'b${reset[at]};\n`,
    );
    yield '  end\n';
  }
  yield 'endmodule\n';
}

function identifier(name: string): string {
  return /^[a-z_]\w*$/i.test(name) && !KEYWORD_FORM.test(name) ? name : `\\${name} `;
}
