import { type Circuit, firstGate } from '../circuit/circuit.js';
import { mix } from '../circuit/random-bits.js';
import { type Cones, OUTSIDE } from './cones.js';

/** The estimates are off by about 1 / √SAMPLES. */
const SAMPLES = 12;

/**
 * By gate variable: an estimate of the gates in its cone, in linear time, by Cohen's method. Each gate draws a number
 * between 0 and 1, and the least one in a cone of n gates is about 1 / n. An estimate is never below a fanin's.
 */
export function estimateConeSizes(circuit: Circuit, { regionOf }: Cones): Float32Array {
  const { fanins } = circuit;
  const first = firstGate(circuit);
  const least = new Float32Array(regionOf.length).fill(1);
  const size = new Float32Array(regionOf.length);
  for (let sample = 0; sample < SAMPLES; sample++) {
    for (let gate = first, at = 0; gate < least.length; gate++, at += 2) {
      if (regionOf[gate] === OUTSIDE) continue;
      const own = (mix(gate * SAMPLES + sample) + 1) / 2 ** 32;
      least[gate] = Math.min(own, least[fanins[at] >>> 1], least[fanins[at + 1] >>> 1]);
      size[gate] += least[gate];
    }
  }
  for (let gate = first; gate < size.length; gate++) if (size[gate] > 0) size[gate] = SAMPLES / size[gate];
  return size;
}
