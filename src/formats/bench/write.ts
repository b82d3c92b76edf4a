import { type Circuit, firstGate, variableCount } from '../../circuit/circuit.js';
import { type Chunks, heading, type Target, textOf } from '../chunks.js';
import { literalsIn, type NameRules, SignalNames } from '../netlist/signal-names.js';

/** ABC takes any line that starts with INPUT or OUTPUT for a port. */
const RULES: NameRules = {
  format: 'BENCH',
  illegal: /[\s#(),=\p{Cc}]|^\.|\\$|^(?=INPUT|OUTPUT)/gu,
  feedThrough: true,
};

export function* writeBench(circuit: Circuit, { warn }: Target): Chunks {
  const { fanins, next, reset, outputs, bad } = circuit;
  const names = new SignalNames(circuit, RULES, warn);
  if (reset.includes(0))
    warn('BENCH has no reset values: latches that start at 0 are written as DFF, which has none');
  if (reset.includes(1))
    warn(
      'BENCH has no reset values: latches that start at 1 are written as DFF1, which few tools but ABC read',
    );

  yield heading('#', circuit.comments);
  yield* textOf(circuit.inputs, (index) => `INPUT(${names.inputs[index]})\n`);
  yield* textOf(names.outputs.length, (index) => `OUTPUT(${names.outputs[index].name})\n`);
  yield* textOf(circuit.latches, (latch) => {
    return `${names.latches[latch]} = ${reset[latch] === 1 ? 'DFF1' : 'DFF'}(${names.literal(next[latch])})\n`;
  });
  if ([fanins, next, outputs, bad].some((list) => list.includes(0) || list.includes(1))) {
    yield `${names.net(0)} = gnd\n`;
  }
  const read = literalsIn(circuit, [fanins, next]);
  yield* textOf(variableCount(circuit), (variable) => {
    const at = 2 * (variable - firstGate(circuit));
    const own = names.net(variable);
    const inverter = read[2 * variable + 1] ? `${names.literal(2 * variable + 1)} = NOT(${own})\n` : '';
    if (at < 0) return inverter;
    return `${own} = AND(${names.literal(fanins[at])}, ${names.literal(fanins[at + 1])})\n${inverter}`;
  });
  yield* textOf(names.outputs.length, (index) => {
    const { name, literal, direct } = names.outputs[index];
    return direct ? '' : `${name} = ${literal & 1 ? 'NOT' : 'BUFF'}(${names.net(literal >>> 1)})\n`;
  });
}
