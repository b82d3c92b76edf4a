/** The memory and the steps of the `tables` lever. */
import { StreamStep, WIDE_BYTES } from '../../../native-free-kernels/stream-code.js';
import type { WordList } from '../../circuit/word-list.js';
import { membersOf } from '../../compile/groups.js';
import { type Network, Role } from '../../compile/stream/network.js';
import type { Arena } from '../cpu/arena.js';
import type { Sleepers } from './sleepers.js';

/** Gives wide nodes addresses above all narrow ones, and returns the first. */
export function placeWide(arena: Arena, { size, role, truth }: Network, address: Uint32Array): number {
  const isWide = (kind: Role): boolean => kind === Role.Wide || kind === Role.Pattern;
  const first = arena.allocate(WIDE_BYTES * role.filter(isWide).length);
  for (let node = 0, next = first; node < size; node++) {
    if (!isWide(role[node])) continue;
    address[node] = next;
    next += WIDE_BYTES;
    if (role[node] !== Role.Pattern) continue;
    const bytes = arena.bytes(address[node], WIDE_BYTES);
    for (let index = 0; index < 8 * WIDE_BYTES; index++)
      bytes[index >> 3] |= ((index >> truth[node]) & 1) << (index & 7);
  }
  return first;
}

export function writeLookups(
  code: WordList,
  { levels, role, operands }: Network,
  level: number,
  address: Uint32Array,
  sleepers: Sleepers,
): void {
  const begin = (step: StreamStep, wanted: Role): Uint32Array => {
    const nodes = membersOf(levels, level).filter((node) => role[node] === wanted);
    if (nodes.length > 0) code.append([step, nodes.length]);
    return nodes;
  };
  const writeOperation = (node: number, arity: number): void => {
    for (let slot = 0; slot < arity; slot++) code.push(address[operands[4 * node + slot]]);
    code.push(address[node]);
  };
  for (const node of begin(StreamStep.Indices, Role.Index)) writeOperation(node, 4);
  for (const node of begin(StreamStep.Lookups, Role.Lookup)) {
    writeOperation(node, 3);
    code.push(sleepers.wakeList(node));
  }
}
