/** src/circuit/random-bits.ts and the keys of src/circuit/digest.ts, four words at a time. */

export const STIMULUS: u32 = 1;
export const FIRST_LANE: u32 = 2;
export const MOMENT: u32 = 4;

export const GOLDEN: u32 = 0x9e3779b9;

function fold(x: v128, shift: i32): v128 {
  return v128.xor(x, i32x4.shr_u(x, shift));
}

function mix(word: v128): v128 {
  const x = i32x4.mul(fold(word, 16), i32x4.splat(0x7feb352d));
  return fold(i32x4.mul(fold(x, 15), i32x4.splat(0x846ca68b)), 16);
}

/** `counter` is a key's low half plus the index times GOLDEN. */
export function drawFour(counter: v128, high: v128): v128 {
  let x = i32x4.add(i32x4.mul(fold(counter, 16), i32x4.splat(0x7feb352d)), high);
  x = i32x4.mul(fold(x, 15), i32x4.splat(0x846ca68b));
  return fold(i32x4.mul(fold(x, 16), i32x4.splat(0x7feb352d)), 16);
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

function mixScalar(word: u32): u32 {
  let x = (word ^ (word >>> 16)) * 0x7feb352d;
  x = (x ^ (x >>> 15)) * 0x846ca68b;
  return x ^ (x >>> 16);
}

/** The key of lane word 0, low half first. One key alone is made sooner without vectors. */
export function firstWordKey(stream: u32, seed: u32, cycle: u64): u64 {
  const first = inline.always(mixScalar(seed + stream * GOLDEN));
  const second = inline.always(mixScalar(first + u32(cycle >> 32) + stream));
  let high = inline.always(mixScalar(u32(cycle) ^ first));
  let low = u32(cycle) ^ inline.always(mixScalar(high + second));
  high ^= inline.always(mixScalar(low + first));
  low ^= inline.always(mixScalar(high ^ second));
  return (u64(high) << 32) | u64(low);
}

export function draw(key: u64, index: u32): u32 {
  let x = u32(key) + index * GOLDEN;
  x = (x ^ (x >>> 16)) * 0x7feb352d + u32(key >> 32);
  x = (x ^ (x >>> 15)) * 0x846ca68b;
  x = (x ^ (x >>> 16)) * 0x7feb352d;
  return x ^ (x >>> 16);
}
