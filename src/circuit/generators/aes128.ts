import type { Builder } from '../builder.js';
import { builderFor, partsFor } from './size.js';
import {
  constantWord,
  delay,
  inputWord,
  outputWord,
  selectWord,
  times,
  type Word,
  xorWords,
} from './words.js';

const ROUNDS = 10;
const GATES_A_ROUND = 18_950;

/** Sixteen bytes in the order of FIPS-197: down each column, and the most significant byte of a bus first. */
type Block = readonly Word[];

/**
 * AES-128 encryption with its key schedule, one round a pipeline stage. Fewer gates cut the pipeline short.
 * More gates chain encryptions: each takes the ciphertext and the last round key of the one before.
 */
export function aes128(ands: number): Builder {
  const rounds = partsFor(ands, GATES_A_ROUND);
  const builder = builderFor(rounds * (GATES_A_ROUND + 256));
  const rom = substitutionTable().map((value) => constantWord(value, 8));
  const substitute = (byte: Word): Word => selectWord(builder, byte, rom);
  const addKey = (state: Block, key: Block): Block =>
    state.map((byte, at) => xorWords(builder, byte, key[at]));

  let state = toBlock(inputWord(builder, 'plaintext', 128));
  let key = toBlock(inputWord(builder, 'key', 128));
  for (let stage = 0, roundConstant = 1; stage < rounds; stage++) {
    const round = 1 + (stage % ROUNDS);
    const hold = (block: Block, name: string): Block =>
      toBlock(delay(builder, toBus(block), stage < ROUNDS ? `round${round}.${name}` : undefined));
    if (round === 1) state = addKey(state, key);
    roundConstant = round === 1 ? 1 : double(roundConstant);
    key = nextKey(builder, key, substitute, roundConstant);
    state = shiftRows(state.map(substitute));
    if (round < ROUNDS) state = mixColumns(builder, state);
    state = hold(addKey(state, key), 'state');
    if (stage + 1 < rounds) key = hold(key, 'key');
  }
  outputWord(builder, 'ciphertext', toBus(state));
  return builder;
}

function toBlock(bus: Word): Block {
  return times(16, (at) => bus.slice(120 - 8 * at, 128 - 8 * at));
}

function toBus(block: Block): Word {
  return block.toReversed().flat();
}

function shiftRows(state: Block): Block {
  return state.map((_, at) => state[(at + 4 * (at % 4)) % 16]);
}

/** With a to d a column's bytes from this row on, 2a + 3b + c + d is 2(a + b) + b + (c + d). */
function mixColumns(builder: Builder, state: Block): Block {
  return state.map((_, at) => {
    const [a, b, c, d] = times(4, (down) => state[(at & 12) + ((at + down) % 4)]);
    return xorWords(builder, doubleWord(builder, xorWords(builder, a, b)), b, xorWords(builder, c, d));
  });
}

function nextKey(
  builder: Builder,
  key: Block,
  substitute: (byte: Word) => Word,
  roundConstant: number,
): Block {
  const seed = times(4, (row) => substitute(key[12 + ((row + 1) % 4)]));
  seed[0] = xorWords(builder, seed[0], constantWord(roundConstant, 8));
  const next: Word[] = [];
  for (const [at, byte] of key.entries())
    next.push(xorWords(builder, byte, at < 4 ? seed[at] : next[at - 4]));
  return next;
}

/** The low byte of the field's polynomial, x^8 + x^4 + x^3 + x + 1. */
const POLYNOMIAL = 0x1b;

function double(byte: number): number {
  return ((byte << 1) & 0xff) ^ (byte >>> 7 ? POLYNOMIAL : 0);
}

function doubleWord(builder: Builder, byte: Word): Word {
  const reduction = constantWord(POLYNOMIAL, 8).map((set) => builder.and(set, byte[7]));
  return xorWords(builder, [0, ...byte.slice(0, 7)], reduction);
}

/** The S-box: the inverse in the field, found among the powers of 3, then the affine map. */
function substitutionTable(): number[] {
  const powers = [1];
  for (let at = 0; at < 255; at++) powers.push(powers[at] ^ double(powers[at]));
  return times(256, (byte) => {
    const inverse = byte === 0 ? 0 : powers[255 - powers.indexOf(byte)];
    const spread = inverse ^ (inverse << 1) ^ (inverse << 2) ^ (inverse << 3) ^ (inverse << 4);
    return (spread ^ (spread >>> 8) ^ 0x63) & 0xff;
  });
}
