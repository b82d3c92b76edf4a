import { railOf } from '../circuit/dual-rail.js';
import { wordsFor } from '../circuit/lanes.js';

/**
 * Packs inputs from a byte each into a span's vectors. With one rail an x becomes 0. With two, each cycle has
 * the low rails and then the high ones, as `dualRail` numbers them.
 */
export function packVectors(values: Uint8Array, inputs: number, cycles: number, rails = 1): Uint32Array {
  const words = wordsFor(inputs);
  const packed = new Uint32Array(cycles * rails * words);
  for (let cycle = 0, row = 0; cycle < cycles; cycle++) {
    for (let rail = 0; rail < rails; rail++, row += words) {
      for (let input = 0; input < inputs; input++) {
        packed[row + (input >>> 5)] |= railOf(values[cycle * inputs + input], rail) << input;
      }
    }
  }
  return packed;
}
