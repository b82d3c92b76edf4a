import { totalmem } from 'node:os';
import { ConesimError } from '../../error.js';
import { Builder } from '../builder.js';
import { MAX_VARIABLES } from '../circuit.js';

/** The builder's nodes and hash table, the finished circuit, and a generator's own arrays, at their worst. */
const BYTES_A_VARIABLE = 48;

/** Gate counts are estimates until the circuit is built. */
const MARGIN = 1.01;

function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

/** A builder with room for about this many variables. Refuses, before any work, what could not be finished. */
export function builderFor(variables: number, memory = machineMemory()): Builder {
  const room = Math.ceil(MARGIN * variables);
  if (room > MAX_VARIABLES) {
    const cause = `the circuit needs room for ${room} variables, and the limit is ${MAX_VARIABLES}`;
    throw new ConesimError('TOO_LARGE', `${cause}; ask for fewer gates`);
  }
  if (room * BYTES_A_VARIABLE > memory) {
    const [needed, present] = [room * BYTES_A_VARIABLE, memory].map((bytes) => (bytes / 1e9).toFixed(1));
    const cause = `the circuit needs ${needed} GB of memory to generate, and there are ${present} GB`;
    throw new ConesimError('TOO_LARGE', `${cause}; ask for fewer gates`);
  }
  return new Builder(room);
}

/** How many parts of `each` gates come nearest to `ands`; at least one. */
export function partsFor(ands: number, each: number): number {
  return Math.max(1, Math.floor((2 * ands + each) / (2 * each)));
}

/** Rounded down. The language lets `Math.sqrt` be approximate, so its answer is checked. */
export function squareRoot(value: number): number {
  const root = Math.round(Math.sqrt(value));
  return root * root > value ? root - 1 : root;
}
