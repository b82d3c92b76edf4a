import type { Builder } from '../builder.js';
import { FALSE } from '../circuit.js';
import { builderFor, squareRoot } from './size.js';
import { add, constantWord, delay, fullAdder, inputWord, outputWord, times, type Word } from './words.js';

/** An AND, a full adder and a share of the half adders. */
const GATES_A_PARTIAL_PRODUCT = 11;

/** An unsigned multiplier with a registered product, as wide as the gates allow. */
export function multiplier(ands: number): Builder {
  // The edges of the array need fewer gates, which leaves room for a few more bits.
  const width = 3 + squareRoot(Math.floor(ands / GATES_A_PARTIAL_PRODUCT));
  const builder = builderFor(GATES_A_PARTIAL_PRODUCT * width * width + 4 * width);
  const a = inputWord(builder, 'a', width);
  const b = inputWord(builder, 'b', width);

  /** Two words whose sum is that of these rows of partial products: a tree of carry-save adders. */
  const sumRows = (from: number, to: number): [Word, Word] => {
    if (to - from === 1) {
      const row = times(2 * width, (bit) => builder.and(a[bit - from] ?? FALSE, b[from]));
      return [row, constantWord(0, 2 * width)];
    }
    const middle = (from + to) >>> 1;
    const [p, q] = sumRows(from, middle);
    const [r, s] = sumRows(middle, to);
    return to - from === 2 ? [p, r] : carrySave(builder, s, ...carrySave(builder, p, q, r));
  };
  const { sum } = add(builder, ...sumRows(0, width), FALSE);
  outputWord(builder, 'product', delay(builder, sum, 'state'));
  return builder;
}

function carrySave(builder: Builder, a: Word, b: Word, c: Word): [sums: Word, carries: Word] {
  const sums: number[] = [];
  const carries = [FALSE];
  for (let bit = 0; bit < a.length; bit++)
    [sums[bit], carries[bit + 1]] = fullAdder(builder, a[bit], b[bit], c[bit]);
  return [sums, carries.slice(0, a.length)];
}
