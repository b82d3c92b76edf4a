import { Shape, Step, WATCHED, Watch, WIDEST_SWEPT } from '../../../native-free-kernels/code.js';
import type { Circuit } from '../../circuit/circuit.js';
import { type Coverage, emptyCoverage, FELL, ROSE } from '../../circuit/coverage.js';
import type { Arena } from './arena.js';
import type { CodeWriter } from './code-writer.js';
import type { Slots } from './slots.js';

/** The flags that all workers set: for each latch, then each output, a byte for rose and one for fell. */
export class MoveFlags {
  private readonly circuit: Circuit;
  private readonly arena: Arena;
  private readonly address: number;

  constructor(circuit: Circuit, arena: Arena) {
    this.circuit = circuit;
    this.arena = arena;
    this.address = arena.allocate(2 * (circuit.latches + circuit.outputs.length));
  }

  addressOf(signal: number): number {
    return this.address + 2 * signal;
  }

  read(): Coverage {
    const coverage = emptyCoverage(this.circuit);
    const flags = this.arena.bytes(this.address, 2 * coverage.length);
    return coverage.map((_, signal) => flags[2 * signal] * ROSE + flags[2 * signal + 1] * FELL);
  }
}

/** The latches and outputs that one worker watches. native-free-kernels/code.ts describes the layout. */
export class WatchWriter {
  private readonly circuit: Circuit;
  private readonly slots: Slots;
  private readonly latches: number;
  private readonly count: number;
  private readonly address: number;
  private readonly words: Uint32Array;
  /** The outputs are copied into their slots in the order given. */
  private outputsCopied = 0;

  /** `signals` are positions in a `Coverage`, latches first. */
  constructor(circuit: Circuit, arena: Arena, flags: MoveFlags, slots: Slots, signals: Uint32Array) {
    this.circuit = circuit;
    this.slots = slots;
    this.count = signals.length;
    this.latches = signals.filter((signal) => signal < circuit.latches).length;
    this.address = arena.allocate(4 * (Watch.Signals + this.count));
    this.words = arena.words(this.address, Watch.Signals + this.count);
    // A latch is stored with the sign of its next state.
    const signOf = (signal: number): number => (signal < circuit.latches ? circuit.next[signal] & 1 : 0);
    this.words.set(
      signals.map((signal) => flags.addressOf(signal) + signOf(signal)),
      Watch.Signals,
    );
  }

  /** Where in a tile the word is that must be cleared for each batch. */
  get begun(): number {
    return this.words[Watch.Begun];
  }

  /** Takes room in each tile, and returns the first latch's slot. */
  reserve(): number {
    const { words, slots, count } = this;
    words[Watch.Slots] = slots.reserve(count);
    words[Watch.Copies] = slots.reserve(count);
    words[Watch.Begun] = slots.reserve(Math.ceil(4 / slots.size));
    // A sweep reads whole blocks of four vectors.
    words[Watch.Notes] = slots.reserve(count + 3);
    return words[Watch.Slots];
  }

  /** The word for an operation that writes this slot. */
  mark(slot: number): number {
    const index = (slot - this.words[Watch.Slots]) / this.slots.size;
    return this.slots.size > WIDEST_SWEPT && index >= 0 && index < this.count ? slot + WATCHED : slot;
  }

  /** Lanes in which the literal `retired` is true after a cycle don't count. */
  emitBegin(code: CodeWriter, retired: number): void {
    this.words[Watch.Retired] = this.slots.where[retired >>> 1] ^ (retired & 1);
    code.step(Step.BeginWatch, this.count, this.address, this.latches);
  }

  /** Copies the outputs among some sinks, whose values are at `operands`, into their slots. */
  emitOutputs(code: CodeWriter, sinks: Uint32Array, operands: Uint32Array): void {
    // Outputs come first among the sinks.
    const { length } = sinks.filter((sink) => sink < this.circuit.outputs.length);
    if (length > 0) code.step(Shape.Copy, length);
    for (let at = 0; at < length; at++) {
      const index = this.latches + this.outputsCopied++;
      code.put(this.mark(this.words[Watch.Slots] + index * this.slots.size), operands[at]);
    }
  }

  emitEnd(code: CodeWriter): void {
    code.step(Step.EndWatch, this.count);
  }
}
