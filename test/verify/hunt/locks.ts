import { Builder } from '../../../src/circuit/builder.js';
import { TRUE } from '../../../src/circuit/circuit.js';

const matches = (b, word, value) =>
  word.reduce((all, bit, at) => b.and(all, bit ^ ((~value >>> at) & 1)), TRUE);

/** Opens after `steps` right keys in a row, and starts over at a wrong one. The input `noise` does nothing. */
export function combinationLock(steps, width) {
  const b = new Builder();
  const key = Array.from({ length: width }, (_, at) => b.input(`key[${at}]`));
  b.input('noise');
  let passed = TRUE;
  for (let step = 0; step < steps; step++) {
    const latch = b.latch(`passed${step}`);
    b.setNext(latch, b.and(passed, matches(b, key, 5 * step + 3)));
    passed = latch;
  }
  b.bad(passed, 'open');
  return b.build();
}

/**
 * Fails in cycle `depth`, provided that 40 inputs echo a changing state in every cycle. That rule is a constraint, or is
 * `folded` into a latch that masks the output.
 */
export function echo(depth, folded) {
  const b = new Builder();
  let obeyed = TRUE;
  let before = b.input();
  for (let bit = 0; bit < 40; bit++) {
    const latch = b.latch();
    b.setNext(latch, before);
    obeyed = b.and(obeyed, b.xor(latch, b.input()) ^ 1);
    before = latch ^ (bit & 1);
  }
  let late = TRUE;
  for (let step = 0; step < depth; step++) {
    const latch = b.latch();
    b.setNext(latch, late);
    late = latch;
  }
  if (folded) {
    const broken = b.latch();
    b.setNext(broken, b.or(broken, obeyed ^ 1));
    b.output(b.and(late, broken ^ 1));
  } else {
    b.constraint(obeyed);
    b.bad(late);
  }
  return b.build();
}
