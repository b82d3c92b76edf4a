import type { Circuit } from '../circuit/circuit.js';
import type { Force, Job } from '../engines/engine.js';
import { ConesimError } from '../error.js';
import { inputLabel } from '../formats/files.js';
import { readStimulus } from '../formats/stimulus.js';
import type { VectorStore } from '../formats/vector-store.js';
import { checkChoice, checkCount } from '../options.js';
import { type Hold, type Reset, resolveForces } from './forces.js';

/** What is simulated. The digest depends on all of this, and on nothing else but the circuit. */
export interface WorkloadOptions {
  /** By default all the lines of `stimulus`, or 1,000. */
  readonly cycles?: number;
  /** Independent simulations, 1 by default. */
  readonly lanes?: number;
  /** From 0 to 2^32 - 1, and 1 by default. */
  readonly seed?: number;
  /** The path of an aigsim stimulus file, which drives every lane. Without it the inputs are random. */
  readonly stimulus?: string;
  readonly reset?: readonly Reset[];
  readonly hold?: readonly Hold[];
  /** The first value of uninitialised latches, `zero` by default. */
  readonly init?: Init;
}

export type Init = 'zero' | 'random';

export const INITS: readonly Init[] = ['zero', 'random'];
export const MAX_LANES = 2 ** 32;
export const MAX_SEED = 2 ** 32 - 1;

export interface Workload {
  readonly circuit: Circuit;
  readonly cycles: number;
  /** A multiple of 32. Not 0 where this is a share of a larger run. */
  readonly firstLane: number;
  readonly lanes: number;
  readonly seed: number;
  readonly init: Init;
  readonly forces: readonly Force[];
  /** Whoever made the workload closes this. */
  readonly vectors?: VectorStore;
}

export async function makeWorkload(circuit: Circuit, options: WorkloadOptions): Promise<Workload> {
  const lanes = checkCount('lanes', options.lanes ?? 1, 1, MAX_LANES);
  const seed = checkCount('seed', options.seed ?? 1, 0, MAX_SEED);
  const init = checkChoice('init', options.init ?? 'zero', INITS);
  const asked = checkCount('cycles', options.cycles ?? 1000);
  const common = {
    circuit,
    firstLane: 0,
    lanes,
    seed,
    init,
    forces: resolveForces(circuit, options.reset, options.hold),
  };
  if (options.stimulus === undefined) return { ...common, cycles: asked };

  const vectors = await readStimulus(options.stimulus, circuit.inputs);
  const cycles = options.cycles ?? vectors.rows;
  if (cycles <= vectors.rows) return { ...common, cycles, vectors };
  vectors.close();
  const cause = `has ${vectors.rows} cycles of stimulus, fewer than the ${cycles} asked for`;
  throw new ConesimError('USAGE', `${inputLabel(options.stimulus)}: ${cause}`);
}

/** A batch's values stay well within WebAssembly's memory, and one cycle of it within a fraction of a second. */
const BATCH_BITS = 2 ** 32;
const BATCH_LANE_GATES = 2 ** 33;
const BATCH_LANES = 2 ** 17;

/** Lanes beyond this many run in batches, one after another. It depends on the circuit alone. */
export function batchLanes(circuit: Circuit): number {
  // About one gate in eight is alive at a time.
  const values = circuit.inputs + circuit.latches + circuit.ands / 8;
  const lanes = Math.min(BATCH_LANES, BATCH_BITS / values, BATCH_LANE_GATES / circuit.ands);
  return Math.max(128, 2 ** Math.floor(Math.log2(lanes)));
}

export function jobFor({ circuit, seed, forces, lanes, cycles }: Workload, traced: boolean): Job {
  const batch = Math.min(lanes, batchLanes(circuit));
  return { circuit, seed, forces, lanes: batch, cycles: cycles * Math.ceil(lanes / batch), traced };
}
