import {
  type Circuit,
  firstGate,
  firstLatch,
  SECTION_LETTERS,
  SECTIONS,
  UNINITIALISED,
  variableCount,
} from '../../circuit/circuit.js';
import { type Chunks, oneLine, textOf } from '../chunks.js';

const GATES_A_CHUNK = 2 ** 16;

export function writeBinaryAiger(circuit: Circuit): Chunks {
  return writeAiger(circuit, true);
}

export function writeAsciiAiger(circuit: Circuit): Chunks {
  return writeAiger(circuit, false);
}

function* writeAiger(circuit: Circuit, binary: boolean): Chunks {
  const { inputs, latches, ands, outputs, bad, constraints, justice, fairness } = circuit;
  // Trailing zeros are left out, so that tools older than AIGER 1.9 read what they can.
  const properties = [bad.length, constraints.length, justice.length, fairness.length];
  while (properties.at(-1) === 0) properties.pop();
  const counts = [variableCount(circuit) - 1, inputs, latches, outputs.length, ands, ...properties];
  yield `${binary ? 'aig' : 'aag'} ${counts.join(' ')}\n`;

  if (!binary) yield* textOf(inputs, (input) => `${2 * (1 + input)}\n`);
  yield* textOf(latches, (latch) => {
    const own = 2 * (firstLatch(circuit) + latch);
    const reset = circuit.reset[latch] === UNINITIALISED ? own : circuit.reset[latch];
    return `${binary ? '' : `${own} `}${circuit.next[latch]}${reset === 0 ? '' : ` ${reset}`}\n`;
  });
  const justiceSizes = justice.map((literals) => literals.length);
  for (const list of [outputs, bad, constraints, justiceSizes, ...justice, fairness]) {
    yield* textOf(list.length, (index) => `${list[index]}\n`);
  }
  for (let from = 0; from < ands; from += GATES_A_CHUNK) {
    yield (binary ? binaryGates : asciiGates)(circuit, from, Math.min(ands, from + GATES_A_CHUNK));
  }

  for (const section of SECTIONS) {
    const names = circuit.names[section];
    const letter = SECTION_LETTERS[section];
    yield* textOf(names.length, (at) => (names[at] ? `${letter}${at} ${oneLine(names[at])}\n` : ''));
  }
  if (circuit.comments.length > 0) yield `c\n${circuit.comments.map(oneLine).join('\n')}\n`;
}

function binaryGates(circuit: Circuit, from: number, to: number): Uint8Array {
  const { fanins } = circuit;
  const bytes = Buffer.allocUnsafe(10 * (to - from));
  let at = 0;
  for (let gate = from, own = 2 * (firstGate(circuit) + from); gate < to; gate++, own += 2) {
    const high = Math.max(fanins[2 * gate], fanins[2 * gate + 1]);
    const low = Math.min(fanins[2 * gate], fanins[2 * gate + 1]);
    at = putDelta(bytes, putDelta(bytes, at, own - high), high - low);
  }
  return bytes.subarray(0, at);
}

function putDelta(bytes: Uint8Array, start: number, delta: number): number {
  let at = start;
  let rest = delta;
  for (; rest >= 128; rest >>>= 7) bytes[at++] = rest | 128;
  bytes[at] = rest;
  return at + 1;
}

function asciiGates(circuit: Circuit, from: number, to: number): Uint8Array {
  const { fanins } = circuit;
  const bytes = Buffer.allocUnsafe(33 * (to - from));
  let at = 0;
  for (let gate = from, own = 2 * (firstGate(circuit) + from); gate < to; gate++, own += 2) {
    at = putDecimal(bytes, at, own, 32);
    at = putDecimal(bytes, at, fanins[2 * gate], 32);
    at = putDecimal(bytes, at, fanins[2 * gate + 1], 10);
  }
  return bytes.subarray(0, at);
}

function putDecimal(bytes: Uint8Array, start: number, value: number, separator: number): number {
  let end = start + 1;
  for (let bound = 10; bound <= value; bound *= 10) end++;
  for (let at = end - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0)
    bytes[at] = 48 + (rest % 10);
  bytes[end] = separator;
  return end + 1;
}
