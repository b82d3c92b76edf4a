import type { Kernel } from './kernel.js';
import type { Tile } from './tiles.js';

/** All that one thread needs for its part of a job. It can be posted to a worker. */
export interface Duty {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly code: number;
  readonly tiles: readonly (Tile & { readonly base: number })[];
  /** Its place among the threads that meet at the barrier. */
  readonly party: number;
  readonly parties: number;
  readonly seed: number;
  readonly vectorSize: number;
  readonly frameSize: number;
}

export const ORDER_FIELDS = [
  'firstCycle',
  'cycles',
  'firstWord',
  'words',
  'vectors',
  'frames',
  'traceLane',
] as const;

/** A span and its batch. `vectors` and `frames` are addresses, or 0. */
export type Order = Readonly<Record<(typeof ORDER_FIELDS)[number], number>>;

/**
 * Runs tile after tile through the whole span, each while its state is in cache. Returns the terms of the digest.
 * Workers that share the tiles pass `claim`, which hands each tile to one of them, so a slow core holds up no other.
 */
export function perform(kernel: Kernel, duty: Duty, order: Order, claim?: () => number): bigint {
  let digest = 0n;
  kernel.setStimulus(duty.seed, order.vectors, duty.vectorSize);
  for (let tile = claim?.() ?? 0; tile < duty.tiles.length; tile = claim?.() ?? tile + 1) {
    const { base, word, words } = duty.tiles[tile];
    if (word >= order.words) break;
    const lane = order.traceLane - 32 * word;
    kernel.setTrace(lane >= 0 && lane < 32 * words ? order.frames : 0, duty.frameSize, lane);
    digest += kernel.advance(duty.code, base, order.firstWord + word, order.firstCycle, order.cycles);
  }
  return BigInt.asUintN(64, digest);
}
