import type { Arena } from './arena.js';

/** Writes kernel code straight into the shared memory. native-free-kernels/code.ts describes the code. */
export class CodeWriter {
  readonly address: number;
  readonly words: Uint32Array;
  length = 0;

  constructor(arena: Arena, mostWords: number) {
    this.address = arena.allocate(4 * mostWords);
    this.words = arena.words(this.address, mostWords);
  }

  step(kind: number, count: number, ...rest: number[]): void {
    this.put(kind, count, ...rest);
  }

  put(...words: number[]): void {
    const at = this.skip(words.length);
    for (let index = 0; index < words.length; index++) this.words[at + index] = words[index];
  }

  /** Leaves words for the caller to fill, and returns where they start. */
  skip(count: number): number {
    this.length += count;
    if (this.length > this.words.length) throw new RangeError('kernel code outgrew the room made for it');
    return this.length - count;
  }
}
