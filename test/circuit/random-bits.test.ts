import { describe, expect, test } from 'vitest';
import { draw, GOLDEN, keyOf, mix, Stream } from '../../src/circuit/random-bits.js';
import { stimulusWord } from '../../src/circuit/stimulus.js';

const SAMPLES = 2 ** 14;

/** In standard deviations. Fair bits pass this once in 500 million counts, and the tests make some 10,000. */
const THRESHOLD = 6;

/** The worst imbalance, in standard deviations, among the 32 bit positions of a sample of words. */
function worstBias(wordAt, samples = SAMPLES) {
  const ones = new Uint32Array(32);
  for (let sample = 0; sample < samples; sample++) {
    // No two sample points are a power of two apart, so no two pairs share a word.
    const word = wordAt(1, 3 * (sample >>> 3), 0, 67 * (sample & 7));
    for (let bit = 0; bit < 32; bit++) ones[bit] += (word >>> bit) & 1;
  }
  return Math.max(...Array.from(ones, (count) => Math.abs(2 * count - samples) / Math.sqrt(samples)));
}

const POWERS = Array.from({ length: 21 }, (_, power) => 2 ** power);
const rotate = (word, by) => (word >>> by) | (word << (32 - by));

/** Two bits are independent when their XOR is balanced. Bit 0 of each count is lane 0, with its own layout. */
function worstPair(generator, distances, partner) {
  const biasAt = (distance) => worstBias((...point) => generator(...point) ^ partner(distance, ...point));
  return Math.max(...distances.map(biasAt));
}

const MEASURES = {
  balance: (g) =>
    Math.max(
      worstBias(g),
      worstBias((seed, cycle, _, input) => g(seed, cycle, 1, input)),
    ),
  inputs: (g) => worstPair(g, POWERS, (d, seed, cycle, word, input) => g(seed, cycle, word, input + d)),
  lanes: (g) => worstPair(g, [1, 2, 4, 8, 16], (d, ...point) => rotate(g(...point), d)),
  words: (g) => worstPair(g, POWERS, (d, seed, cycle, word, input) => g(seed, cycle, word + d, input)),
  cycles: (g) =>
    worstPair(g, [...POWERS, 2 ** 32], (d, seed, cycle, word, input) => g(seed, cycle + d, word, input)),
  seeds: (g) => worstPair(g, POWERS, (d, seed, cycle, word, input) => g(seed + d, cycle, word, input)),
  // Lanes 16 apart, of two inputs: their XOR undoes the last shift of `draw` and bares its last product.
  squares: (g) => {
    const square = (d) => (seed, cycle, word, input) => {
      const difference = g(seed, cycle, word, input) ^ g(seed, cycle, word, input + d);
      return difference ^ rotate(difference, 16);
    };
    return Math.max(...[16, 2 ** 12, 2 ** 20].map((d) => worstBias(square(d), 2 ** 18)));
  },
  // What a generator that merely adds its arguments gets wrong: one step here is the same as one step there.
  diagonals: (g) =>
    Math.max(
      worstPair(g, [1], (d, seed, cycle, word, input) => g(seed - d, cycle + d, word, input)),
      worstPair(g, [1], (d, seed, cycle, word, input) => g(seed - d, cycle, word + d, input)),
      worstPair(g, [1], (d, seed, cycle, word, input) => g(seed - d, cycle, word, input + d)),
    ),
};

const keyAt = (seed, cycle, word) => keyOf(Stream.stimulus, seed, cycle, word);

/** For each measure, a plausible slip that it must catch. */
const WEAKENED = {
  balance: (seed, cycle, word, input) => {
    const key = keyAt(seed, cycle, word);
    return draw(key, input) | (draw(key, ~input) & draw(key, input + 1) & draw(key, input + 2));
  },
  inputs: (seed, cycle, word, input) => {
    const x = keyAt(seed, cycle, word)[0] + Math.imul(input, GOLDEN);
    return Math.imul(x ^ (x >>> 16), 0x7feb352d);
  },
  lanes: (...point) => (stimulusWord(...point) & ~1) | ((stimulusWord(...point) >>> 16) & 1),
  words: (seed, cycle, word, input) => stimulusWord(seed, cycle, word & 0xffff, input),
  cycles: (seed, cycle, word, input) => stimulusWord(seed, cycle >>> 0, word, input),
  seeds: (seed, cycle, word, input) => stimulusWord(1, cycle, word, input) ^ mix(seed),
  squares: (seed, cycle, word, input) => mix(keyAt(seed, cycle, word)[0] + Math.imul(input, GOLDEN)),
  diagonals: (seed, cycle, word, input) => stimulusWord(0, seed + cycle, word, input),
};

describe.for(Object.keys(MEASURES))('%s', (name) => {
  test('the stimulus passes', () => {
    expect(MEASURES[name](stimulusWord)).toBeLessThan(THRESHOLD);
  });

  test('a weakened generator fails', () => {
    expect(MEASURES[name](WEAKENED[name])).toBeGreaterThan(THRESHOLD);
  });
});
