import { type Circuit, UNINITIALISED } from './circuit.js';
import { laneMask, wordsFor } from './lanes.js';
import { draw, keyOf, Stream } from './random-bits.js';

/**
 * The random value of one input in one cycle, for the 32 lanes of a word.
 *
 * One draw serves 32 lanes of an input. Lane 0 instead takes 32 inputs from one draw, so that a single
 * stream does not pay a draw for each input.
 */
export function stimulusWord(seed: number, cycle: number, word: number, input: number): number {
  const bits = draw(keyOf(Stream.stimulus, seed, cycle, word), input);
  if (word > 0) return bits;
  const firstLane = draw(keyOf(Stream.firstLane, seed, cycle, 0), input >>> 5) >>> (input & 31);
  return ((bits & ~1) | (firstLane & 1)) >>> 0;
}

/** The latches before cycle 0, each one's words side by side. Without a seed, uninitialised latches are 0. */
export function initialState(circuit: Circuit, firstLane: number, lanes: number, seed?: number): Uint32Array {
  const { latches, reset } = circuit;
  const words = wordsFor(lanes);
  const state = new Uint32Array(latches * words);
  for (let word = 0; word < words; word++) {
    const mask = laneMask(lanes - 32 * word);
    const key = seed === undefined ? undefined : keyOf(Stream.init, seed, 0, firstLane / 32 + word);
    for (let latch = 0; latch < latches; latch++) {
      if (reset[latch] === 1) state[latch * words + word] = mask;
      else if (key && reset[latch] === UNINITIALISED) state[latch * words + word] = draw(key, latch) & mask;
    }
  }
  return state;
}
