/** src/circuit/random-bits.ts and the keys of src/circuit/digest.ts, four words at a time. */

export const STIMULUS: u32 = 1;
export const FIRST_LANE: u32 = 2;
export const MOMENT: u32 = 4;

export const GOLDEN: u32 = 0x9e3779b9;

function fold(x: v128, shift: i32): v128 {
  return v128.xor(x, i32x4.shr_u(x, shift));
}

/** Mixes `word`, adding `midway` between the two rounds. */
export function mixWith(word: v128, midway: v128): v128 {
  const x = i32x4.add(i32x4.mul(fold(word, 16), i32x4.splat(0x7feb352d)), midway);
  return fold(i32x4.mul(fold(x, 15), i32x4.splat(0x846ca68b)), 16);
}

function mix(word: v128): v128 {
  return inline.always(mixWith(word, i32x4.splat(0)));
}

export function spread(bits: v128): v128 {
  return fold(i32x4.mul(fold(bits, 16), i32x4.splat(0x7feb352d)), 16);
}

/** The halves of the four keys that `makeKeys` made last. A function can return only one vector. */
export let keyLow: v128 = i32x4.splat(0);
export let keyHigh: v128 = i32x4.splat(0);

export function makeKeys(stream: u32, seed: u32, cycleLow: v128, cycleHigh: v128, word: v128): void {
  const first = inline.always(mix(i32x4.splat(seed + stream * GOLDEN)));
  const second = inline.always(mix(i32x4.add(i32x4.add(first, cycleHigh), i32x4.splat(stream))));
  let high = v128.xor(word, inline.always(mix(v128.xor(cycleLow, first))));
  const low = v128.xor(cycleLow, inline.always(mix(i32x4.add(high, second))));
  high = v128.xor(high, inline.always(mix(i32x4.add(low, first))));
  keyLow = v128.xor(low, inline.always(mix(v128.xor(high, second))));
  keyHigh = high;
}

/** Keys for four lane words in one cycle. */
export function makeCycleKeys(stream: u32, seed: u32, cycle: u64, word: v128): void {
  makeKeys(stream, seed, i32x4.splat(u32(cycle)), i32x4.splat(u32(cycle >> 32)), word);
}

function mixScalar(word: u32, midway: u32): u32 {
  let x = (word ^ (word >>> 16)) * 0x7feb352d + midway;
  x = (x ^ (x >>> 15)) * 0x846ca68b;
  return x ^ (x >>> 16);
}

/** The key of lane word 0, low half first. One key alone is made sooner without vectors. */
export function firstWordKey(stream: u32, seed: u32, cycle: u64): u64 {
  const first = inline.always(mixScalar(seed + stream * GOLDEN, 0));
  const second = inline.always(mixScalar(first + u32(cycle >> 32) + stream, 0));
  let high = inline.always(mixScalar(u32(cycle) ^ first, 0));
  let low = u32(cycle) ^ inline.always(mixScalar(high + second, 0));
  high ^= inline.always(mixScalar(low + first, 0));
  low ^= inline.always(mixScalar(high ^ second, 0));
  return (u64(high) << 32) | u64(low);
}

export function draw(key: u64, index: u32): u32 {
  return inline.always(mixScalar(u32(key) + index * GOLDEN, u32(key >> 32)));
}
