/**
 * The `packing` lever: sixteen operations of a level run as one, a byte of a vector each.
 *
 * A pack's four operand columns are shuffled together from the vectors in which those values lie, so the cost is the
 * number of vectors that a column draws on. Values are therefore placed from the outputs down, in the order in which
 * columns ask for them. On a bus or a memory most columns then draw on one vector, and many need no shuffle at all.
 */
import { WordList } from '../../circuit/word-list.js';
import { membersOf } from '../groups.js';
import type { Network } from './network.js';

export const PACK = 16;

export interface Placement {
  /** By node: its byte among the values. The constant has the first vector to itself, and the inputs follow. */
  readonly position: Uint32Array;
  readonly bytes: number;
  /** By level: the nodes that run every cycle, in the order of their bytes, which start at a whole vector. */
  readonly busy: readonly Uint32Array[];
  /** By node: for each of the four columns, two bits that say which operand goes there. */
  readonly columns: Uint8Array;
}

export function place(network: Network, sleeps: Uint8Array): Placement {
  const { firstLatch, size, operands, level, levels } = network;
  const depth = levels.start.length - 1;
  const readers = new Uint32Array(size);
  for (let at = 4 * firstLatch; at < 4 * size; at++) if (sleeps[at >>> 2] === 0) readers[operands[at]]++;

  const busy = Array.from({ length: depth }, () => new WordList());
  // Sleeping nodes are written one at a time, so they can lie anywhere. Those that many read are kept together.
  const sleeping = [new WordList(), new WordList()];
  const placed = new Uint8Array(size).fill(1, 0, firstLatch);
  const ask = (node: number): void => {
    if (placed[node] === 1) return;
    placed[node] = 1;
    (sleeps[node] === 1 ? sleeping[Number(readers[node] > 2)] : busy[level[node]]).push(node);
  };

  const columns = new Uint8Array(size);
  for (let current = depth - 1; current > 0; current--) {
    if (current === depth - 2)
      for (const literal of network.observed) if (sleeps[literal >>> 1] === 0) ask(literal >>> 1);
    for (const node of membersOf(levels, current)) if (sleeps[node] === 0) ask(node);
    const nodes = busy[current].view();
    for (let first = 0; first < nodes.length; first += PACK) {
      const pack = nodes.subarray(first, first + PACK);
      for (const node of pack) columns[node] = orderOperands(network, node, readers, sleeps);
      for (let column = 0; column < 4; column++) {
        for (const node of pack) ask(operands[4 * node + operandIn(columns[node], column)]);
      }
    }
  }
  for (let node = firstLatch; node < size; node++) ask(node);

  const position = new Uint32Array(size);
  for (let input = 1; input < firstLatch; input++) position[input] = PACK + input - 1;
  // The inputs are written 32 at a time.
  let bytes = PACK + 32 * Math.ceil((firstLatch - 1) / 32);
  for (const list of [...busy, ...sleeping]) {
    for (let at = 0; at < list.length; at++) position[list.words[at]] = bytes + at;
    bytes += PACK * Math.ceil(list.length / PACK);
  }
  return { position, bytes, busy: busy.map((list) => list.view()), columns };
}

export function operandIn(columns: number, column: number): number {
  return (columns >> (2 * column)) & 3;
}

/** Like operands go to like columns: first the widely shared, such as selects, then the sleeping, then the rest. */
function orderOperands(
  { operands, level }: Network,
  node: number,
  readers: Uint32Array,
  sleeps: Uint8Array,
): number {
  const rank = (slot: number): number => {
    const operand = operands[4 * node + slot];
    if (operand === 0) return 2 ** 40;
    return readers[operand] > 2 ? -readers[operand] : sleeps[operand] === 1 ? 0 : 1 + level[operand];
  };
  return [0, 1, 2, 3].sort((a, b) => rank(a) - rank(b)).reduceRight((bits, slot) => 4 * bits + slot, 0);
}

/** A node's truth table over its columns rather than its operands. */
export function truthByColumn(truth: number, columns: number): number {
  let result = 0;
  for (let index = 0; index < 16; index++) {
    let original = 0;
    for (let column = 0; column < 4; column++)
      original |= ((index >> column) & 1) << operandIn(columns, column);
    result |= ((truth >> original) & 1) << index;
  }
  return result;
}
