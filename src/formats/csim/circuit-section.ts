/** The CIRC section: the circuit without its names. It owes nothing to the compiler, and never changes. */
import {
  type Circuit,
  concatenate,
  emptyNames,
  MAX_VARIABLES,
  UNINITIALISED,
} from '../../circuit/circuit.js';
import { bytesOf, listOf, type Pieces, type WordReader, wordsOf } from './words.js';

export function writeCircuit(circuit: Circuit): Pieces {
  const { inputs, latches, ands, fanins, next, reset, outputs, bad, constraints, justice, fairness } =
    circuit;
  const justiceSizes = Uint32Array.from(justice, (literals) => literals.length);
  return [
    wordsOf(inputs, latches, ands),
    fanins,
    next,
    ...bytesOf(reset),
    ...[outputs, bad, constraints, fairness, justiceSizes].flatMap(listOf),
    concatenate(justice),
  ];
}

export function readCircuit(reader: WordReader): Circuit {
  const [inputs, latches, ands] = reader.take(3);
  const last = inputs + latches + ands;
  if (last > MAX_VARIABLES) {
    throw reader.error(`${last} variables are over the limit of ${MAX_VARIABLES}`, 0, 'TOO_LARGE');
  }
  const inRange = (literals: Uint32Array): Uint32Array => {
    const at = literals.findIndex((literal) => literal >>> 1 > last);
    if (at >= 0) throw reader.error(`literal ${literals[at]} is out of range`, at);
    return literals;
  };

  const fanins = reader.take(2 * ands);
  const late = firstLateFanin(fanins, 1 + inputs + latches);
  if (late >= 0) throw reader.error(`fanin ${fanins[late]} is out of range: it is not below its gate`, late);
  const next = inRange(reader.take(latches));
  const reset = new Uint8Array(reader.bytes());
  if (reset.length !== latches || reset.some((value) => value > UNINITIALISED)) {
    throw reader.error('there is not one reset value of 0, 1 or 2 for each latch');
  }
  const [outputs, bad, constraints, fairness] = Array.from({ length: 4 }, () => inRange(reader.list()));
  const justice = Array.from(reader.list(), (size) => inRange(reader.take(size)));
  reader.end();
  const sinks = { outputs, bad, constraints, justice, fairness };
  return { inputs, latches, ands, fanins, next, reset, ...sinks, names: emptyNames(), comments: [] };
}

function firstLateFanin(fanins: Uint32Array, firstGate: number): number {
  for (let at = 0; at < fanins.length; at++) if (fanins[at] >>> 1 >= firstGate + (at >>> 1)) return at;
  return -1;
}
