import type { Builder } from '../builder.js';

/** A bus of a builder's literals, least significant bit first. */
export type Word = readonly number[];

export function times<T>(length: number, item: (index: number) => T): T[] {
  const list: T[] = [];
  for (let index = 0; index < length; index++) list.push(item(index));
  return list;
}

export function inputWord(builder: Builder, name: string, width: number): Word {
  return times(width, (bit) => builder.input(`${name}[${bit}]`));
}

export function outputWord(builder: Builder, name: string, word: Word): void {
  for (const [bit, literal] of word.entries()) builder.output(literal, `${name}[${bit}]`);
}

/** Latches that start at 0, or at the bits that `reset` draws. */
export function register(builder: Builder, width: number, name?: string, reset?: () => number): Word {
  return times(width, (bit) => builder.latch(name && `${name}[${bit}]`, reset?.()));
}

export function setRegister(builder: Builder, latches: Word, next: Word): void {
  for (const [bit, latch] of latches.entries()) builder.setNext(latch, next[bit]);
}

/** A register that holds last cycle's `word`. */
export function delay(builder: Builder, word: Word, name?: string): Word {
  const latches = register(builder, word.length, name);
  setRegister(builder, latches, word);
  return latches;
}

export function constantWord(value: number, width: number): Word {
  return times(width, (bit) => (bit < 32 ? (value >>> bit) & 1 : 0));
}

export function xorWords(builder: Builder, ...words: Word[]): Word {
  return words.reduce((sum, word) => sum.map((literal, bit) => builder.xor(literal, word[bit])));
}

export function muxWords(builder: Builder, select: number, then: Word, otherwise: Word): Word {
  return then.map((literal, bit) => builder.mux(select, literal, otherwise[bit]));
}

/** The choice at `address`, by a tree of multiplexers. With constant choices it is a ROM. */
export function selectWord(builder: Builder, address: Word, choices: readonly Word[]): Word {
  let left = choices;
  for (const select of address) {
    left = times(left.length / 2, (pair) => muxWords(builder, select, left[2 * pair + 1], left[2 * pair]));
  }
  return left[0];
}

export function equals(builder: Builder, word: Word, value: number): number {
  return word.map((literal, bit) => literal ^ (~(value >>> bit) & 1)).reduce((a, b) => builder.and(a, b));
}

/** The XOR of any number of literals, as a balanced tree. */
export function parity(builder: Builder, literals: Word): number {
  const queue = [...literals];
  for (let at = 0; at + 1 < queue.length; at += 2) queue.push(builder.xor(queue[at], queue[at + 1]));
  return queue.at(-1) ?? 0;
}

export function fullAdder(builder: Builder, a: number, b: number, c: number): [sum: number, carry: number] {
  const differ = builder.xor(a, b);
  return [builder.xor(differ, c), builder.or(builder.and(a, b), builder.and(differ, c))];
}

/** A ripple-carry adder. */
export function add(builder: Builder, a: Word, b: Word, carryIn: number): { sum: Word; carry: number } {
  const sum: number[] = [];
  let carry = carryIn;
  for (let bit = 0; bit < a.length; bit++) [sum[bit], carry] = fullAdder(builder, a[bit], b[bit], carry);
  return { sum, carry };
}
