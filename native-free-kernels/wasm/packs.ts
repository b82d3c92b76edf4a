/** Sixteen operations at a time, each a byte of a vector with a truth table of its own. */
import { noteChange } from './events';

function take(at: usize): v128 {
  // Indices of 128 and more give 0, so the parts of a column can be ORed.
  return v128.swizzle(v128.load(load<u32>(at)), v128.load(at, 4));
}

/** Columns come sorted by their number of parts, which makes the inner loop's end easy to predict. */
export function gather(start: usize, count: u32): usize {
  let at = start;
  for (let left = count; left > 0; left--) {
    const target = load<u32>(at);
    const end = at + 8 + 20 * load<u32>(at, 4);
    let column = take(at + 8);
    for (at += 28; at < end; at += 20) column = v128.or(column, take(at));
    v128.store(target, column);
  }
  return at;
}

export function packs(start: usize, count: u32): usize {
  const powers = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  const one = i8x16.splat(1);
  const end = start + 56 * count;
  for (let at = start; at < end; at += 56) {
    const low = v128.or(v128.load(load<u32>(at)), i16x8.shl(v128.load(load<u32>(at, 4)), 1));
    const bit = v128.swizzle(powers, v128.or(low, i16x8.shl(v128.load(load<u32>(at, 8)), 2)));
    const half = v128.bitselect(
      v128.load(at, 40),
      v128.load(at, 24),
      i8x16.eq(v128.load(load<u32>(at, 12)), one),
    );
    const values = i8x16.min_u(v128.and(half, bit), one);
    const result = load<u32>(at, 16);
    const watch = load<u32>(at, 20);
    if (watch !== 0) {
      // A mask of the lanes that have a wake list, then each lane's list.
      let changed = i8x16.bitmask(i8x16.ne(values, v128.load(result))) & load<u32>(watch);
      for (; changed !== 0; changed &= changed - 1) noteChange(load<u32>(watch + 4 * ctz(changed), 4), 1);
    }
    v128.store(result, values);
  }
  return end;
}
