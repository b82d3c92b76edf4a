/** WGSL for src/circuit/random-bits.ts and the digest's arithmetic. A 64-bit number is a vec2u, low half first. */
import { GOLDEN } from '../../src/circuit/random-bits.js';

export const HASHING = /* wgsl */ `
fn mixWord(word: u32) -> u32 {
  var x = (word ^ (word >> 16)) * 0x7feb352du;
  x = (x ^ (x >> 15)) * 0x846ca68bu;
  return x ^ (x >> 16);
}

fn keyOf(stream: u32, seed: u32, cycle: vec2u, word: u32) -> vec2u {
  let first = mixWord(seed + stream * ${GOLDEN}u);
  let second = mixWord(first + cycle.y + stream);
  var low = cycle.x;
  var high = word ^ mixWord(low ^ first);
  low ^= mixWord(high + second);
  high ^= mixWord(low + first);
  low ^= mixWord(high ^ second);
  return vec2u(low, high);
}

fn draw(key: vec2u, index: u32) -> u32 {
  var x = key.x + index * ${GOLDEN}u;
  x = (x ^ (x >> 16)) * 0x7feb352du + key.y;
  x = (x ^ (x >> 15)) * 0x846ca68bu;
  return spread(x);
}

fn spread(bits: u32) -> u32 {
  let x = (bits ^ (bits >> 16)) * 0x7feb352du;
  return x ^ (x >> 16);
}

fn odd(key: vec2u) -> vec2u {
  return vec2u(key.x | 1, key.y);
}

fn add64(a: vec2u, b: vec2u) -> vec2u {
  let low = a.x + b.x;
  return vec2u(low, a.y + b.y + u32(low < a.x));
}

// WGSL has no widening product, so the carry out of the low halves is made from 16-bit pieces.
fn multiply64(a: vec2u, b: vec2u) -> vec2u {
  let lower = (a.x >> 16) * (b.x & 0xffff) + (((a.x & 0xffff) * (b.x & 0xffff)) >> 16);
  let upper = (a.x & 0xffff) * (b.x >> 16) + (lower & 0xffff);
  let carry = (a.x >> 16) * (b.x >> 16) + (lower >> 16) + (upper >> 16);
  return vec2u(a.x * b.x, carry + a.x * b.y + a.y * b.x);
}
`;
