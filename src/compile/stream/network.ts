/** For one stream, every operation is a look-up in a table of 16 bits. One form for all lets any two be run alike. */
import { Shape } from '../../../native-free-kernels/code.js';
import {
  concatenate,
  firstGate,
  firstLatch,
  observedLiterals,
  variableCount,
} from '../../circuit/circuit.js';
import { ARITY } from '../fuse.js';
import { type Groups, groupBy } from '../groups.js';
import type { Lowered } from '../program.js';
import { forEachRun } from '../runs.js';

/** All but Gate come from the `tables` lever. */
export enum Role {
  /** One bit, from its truth table. Inputs and latches count as such. */
  Gate,
  /** A gate in all 256 cases of eight selects. */
  Wide,
  /** A select's own value in those cases. Its `truth` is its position among them. */
  Pattern,
  /** The case of its operands, from 0 to 15. */
  Index,
  /** The bit of its third operand, a wide one, that the two indices before it name. */
  Lookup,
}

/** The constant, inputs and latches keep their variables as node numbers. Operations follow, operands first. */
export interface Network {
  readonly firstLatch: number;
  readonly firstOperation: number;
  readonly size: number;
  /** Four nodes for each node, with 0 for none. A latch's one operand gives its next value. */
  readonly operands: Uint32Array;
  /** By node: bit i is its value when its operands are the bits of i, the first operand lowest. */
  readonly truth: Uint16Array;
  readonly role: Uint8Array;
  /** By gate: the variable whose value it has. */
  readonly variable: Uint32Array;
  /** Level 0 is the constant and the inputs; the last is the latches. An operation is as late as it can be. */
  readonly level: Uint32Array;
  readonly levels: Groups;
  /** Twice a node plus a sign, for each observed literal. */
  readonly observed: Uint32Array;
}

/** The truth tables of the four operands themselves. */
export const OPERAND_TRUTH = Uint16Array.of(0xaaaa, 0xcccc, 0xf0f0, 0xff00);

const FORMULAS: Record<Shape, (a: number, b: number, c: number, d: number) => number> = {
  [Shape.Copy]: (a) => a,
  [Shape.And2]: (a, b) => a & b,
  [Shape.Xor2]: (a, b) => a ^ b,
  [Shape.And3]: (a, b, c) => a & b & c,
  [Shape.AndOr2]: (a, b, c) => a & (b | c),
  [Shape.Xor3]: (a, b, c) => a ^ b ^ c,
  [Shape.AndXor]: (a, b, c) => a & (b ^ c),
  [Shape.Mux]: (a, b, c) => (a & b) | (~a & c),
  [Shape.And4]: (a, b, c, d) => a & b & c & d,
  [Shape.And2Or2]: (a, b, c, d) => a & b & (c | d),
  [Shape.Or2Or2]: (a, b, c, d) => (a | b) & (c | d),
  [Shape.AndOr3]: (a, b, c, d) => a & (b | c | d),
  [Shape.AndOrAnd]: (a, b, c, d) => a & (b | (c & d)),
  [Shape.AndMux]: (a, b, c, d) => a & ((b & c) | (~b & d)),
};

export function buildNetwork({ circuit, tables }: Lowered): Network {
  const firstOperation = firstGate(circuit);
  // An operation takes three words of a table or more, and a latch may need a buffer.
  const room =
    firstOperation + circuit.latches + Math.ceil(tables.reduce((sum, { length }) => sum + length, 0) / 3);
  const operands = new Uint32Array(4 * room);
  const truth = new Uint16Array(room);
  const variable = new Uint32Array(room);
  const nodeOf = new Uint32Array(variableCount(circuit));
  for (let source = 0; source < firstOperation; source++) variable[source] = nodeOf[source] = source;
  let size = firstOperation;

  const signed = new Uint16Array(4);
  for (const table of tables) {
    forEachRun(table, (shape, start, end) => {
      const formula = FORMULAS[shape as Shape];
      for (let at = start; at < end; at += 1 + ARITY[shape]) {
        if (nodeOf[table[at]] !== 0) continue;
        for (let slot = 0; slot < ARITY[shape]; slot++) {
          operands[4 * size + slot] = nodeOf[table[at + 1 + slot] >>> 1];
          signed[slot] = OPERAND_TRUTH[slot] ^ -(table[at + 1 + slot] & 1);
        }
        truth[size] = formula(signed[0], signed[1], signed[2], signed[3]);
        variable[size] = table[at];
        nodeOf[table[at]] = size++;
      }
    });
  }

  circuit.next.forEach((literal, index) => {
    let source = nodeOf[literal >>> 1];
    // Latches are updated one by one, so one that follows another reads a copy made beforehand.
    if (source >= firstLatch(circuit) && source < firstOperation) {
      operands[4 * size] = variable[size] = source;
      truth[size] = OPERAND_TRUTH[0];
      source = size++;
    }
    operands[4 * (firstLatch(circuit) + index)] = source;
    truth[firstLatch(circuit) + index] = OPERAND_TRUTH[0] ^ -(literal & 1);
  });

  const observed = observedLiterals(circuit).map((literal) => 2 * nodeOf[literal >>> 1] + (literal & 1));
  const nodes = {
    firstLatch: firstLatch(circuit),
    firstOperation,
    size,
    operands,
    truth,
    role: new Uint8Array(size),
    variable,
    observed,
  };
  return { ...nodes, ...assignLevels(nodes) };
}

/** The nodes that a cycle must compute: the observed ones, then those that give the latches' next values. */
export function sinksOf({ firstLatch, firstOperation, operands, observed }: Network): Uint32Array {
  const next = new Uint32Array(firstOperation - firstLatch).map(
    (_, latch) => operands[4 * (firstLatch + latch)],
  );
  return concatenate([observed.map((literal) => literal >>> 1), next]);
}

/** As late as possible, so that the branches of a tree, and the trees of a bus, line up from their roots. */
export function assignLevels(nodes: Omit<Network, 'level' | 'levels'>): Pick<Network, 'level' | 'levels'> {
  const { firstLatch, firstOperation, size, operands } = nodes;
  const level = new Uint32Array(size);
  let depth = 0;
  for (let node = size - 1; node >= firstOperation; node--) {
    depth = Math.max(depth, level[node] + 1);
    for (let at = 4 * node; at < 4 * node + 4; at++)
      level[operands[at]] = Math.max(level[operands[at]], level[node] + 1);
  }
  for (let node = firstOperation; node < size; node++) level[node] = depth - level[node];
  level.fill(0, 0, firstLatch).fill(depth + 1, firstLatch, firstOperation);
  return { level, levels: groupBy(level, depth + 2) };
}
