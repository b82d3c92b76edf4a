/**
 * The kernels of the `gpujs` engine. gpu.js translates their source text, so each must stand alone.
 *
 * gpu.js stores floats, which are exact to 24 bits, so a value holds 16 lanes: half a word. A signal has 2^shift
 * values side by side, which lets indices be made by shifts and never pass through a float.
 */
export interface Thread {
  readonly thread: { readonly x: number };
}

type Values = ArrayLike<number>;

export const LANES_PER_VALUE = 16;
export const EXACT_BELOW = 2 ** 24;

export function copy(this: Thread, values: Values): number {
  return values[this.thread.x];
}

/** The `length` signals of `head`, and then those of `tail`. */
export function join(this: Thread, head: Values, tail: Values, length: number, shift: number): number {
  if (this.thread.x >> shift < length) return head[this.thread.x];
  return tail[this.thread.x - (length << shift)];
}

export function gather(this: Thread, values: Values, literals: Values, shift: number): number {
  const literal = literals[this.thread.x >> shift];
  const value = values[((literal >> 1) << shift) | (this.thread.x & ((1 << shift) - 1))];
  return value ^ ((literal & 1) * 65535);
}

/**
 * One level. A kernel can only write a whole new array, so it copies the signals from `base` up to `start`, which are
 * in `recent`, and appends the gates from `start` on. The signals below `base` are in `settled`.
 */
export function level(
  this: Thread,
  settled: Values,
  recent: Values,
  fanins: Values,
  base: number,
  start: number,
  shift: number,
): number {
  const signal = base + (this.thread.x >> shift);
  if (signal < start) return recent[this.thread.x];
  const part = this.thread.x & ((1 << shift) - 1);
  let result = 65535;
  for (let side = 0; side < 2; side++) {
    const literal = fanins[(signal << 1) | side];
    let value = 0;
    if (literal >> 1 < base) value = settled[((literal >> 1) << shift) | part];
    else value = recent[(((literal >> 1) - base) << shift) | part];
    result = result & (value ^ ((literal & 1) * 65535));
  }
  return result;
}
