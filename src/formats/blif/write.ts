import { type Circuit, firstGate, variableCount } from '../../circuit/circuit.js';
import { type Chunks, heading, type Target, textOf } from '../chunks.js';
import { literalsIn, type NameRules, SignalNames } from '../netlist/signal-names.js';

const RULES: NameRules = { format: 'BLIF', illegal: /[\s#\p{Cc}]|^\.|\\$/gu, feedThrough: true };
const NAMES_A_LINE = 8;

export function* writeBlif(circuit: Circuit, { name, warn }: Target): Chunks {
  const { fanins, next, reset, outputs, bad } = circuit;
  const names = new SignalNames(circuit, RULES, warn);
  const net = (literal: number): string => names.net(literal >>> 1);
  const copy = (literal: number, to: string): string => `.names ${net(literal)} ${to}\n${~literal & 1} 1\n`;

  yield `${heading('#', circuit.comments)}.model ${name}\n`;
  yield* ports('.inputs', names.inputs);
  yield* ports(
    '.outputs',
    names.outputs.map((output) => output.name),
  );
  yield* textOf(
    circuit.latches,
    (at) => `.latch ${names.literal(next[at])} ${names.latches[at]} ${reset[at]}\n`,
  );
  if ([fanins, next, outputs, bad].some((list) => list.includes(0) || list.includes(1)))
    yield `.names ${net(0)}\n`;
  yield* textOf(circuit.ands, (gate) => {
    const a = fanins[2 * gate];
    const b = fanins[2 * gate + 1];
    const own = names.net(firstGate(circuit) + gate);
    // Other readers refuse a cover that names one net twice.
    if (a >>> 1 === b >>> 1) return a === b ? copy(a, own) : `.names ${own}\n`;
    return `.names ${net(a)} ${net(b)} ${own}\n${~a & 1}${~b & 1} 1\n`;
  });
  const stored = literalsIn(circuit, [next]);
  yield* textOf(variableCount(circuit), (variable) => {
    const inverse = 2 * variable + 1;
    return stored[inverse] ? copy(inverse, names.literal(inverse)) : '';
  });
  yield* textOf(names.outputs.length, (index) => {
    const { name, literal, direct } = names.outputs[index];
    return direct ? '' : copy(literal, name);
  });
  yield '.end\n';
}

function ports(command: string, names: readonly string[]): Chunks {
  return textOf(Math.ceil(names.length / NAMES_A_LINE), (line) => {
    return `${command} ${names.slice(line * NAMES_A_LINE, (line + 1) * NAMES_A_LINE).join(' ')}\n`;
  });
}
