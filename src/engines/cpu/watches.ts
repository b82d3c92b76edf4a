import { ENTRY_SIZE, RECORD_HEADER, Step, Watch } from '../../../native-free-kernels/code.js';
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

/** Signals that one worker watches at one point of its cycle. native-free-kernels/code.ts describes the layout. */
export class WatchWriter {
  private readonly address: number;
  private readonly words: Uint32Array;
  private readonly count: number;

  /** `signals` are positions in a `Coverage`. */
  constructor(arena: Arena, flags: MoveFlags, signals: Uint32Array, consecutive: boolean) {
    this.count = signals.length;
    const length = Watch.Signals + 2 * this.count;
    this.address = arena.allocate(4 * length);
    this.words = arena.words(this.address, length);
    this.words[Watch.Consecutive] = Number(consecutive);
    signals.forEach((signal, index) => {
      this.words[Watch.Signals + 2 * index + 1] = flags.addressOf(signal);
    });
  }

  /** Takes room in each tile, and returns the offset of the record. */
  place(slots: Slots, slotSize: number): number {
    this.words[Watch.Copies] = slots.reserve(this.count);
    this.words[Watch.Record] = slots.reserve(Math.ceil((RECORD_HEADER + ENTRY_SIZE * this.count) / slotSize));
    return this.words[Watch.Record];
  }

  /** Emits the step that takes a batch's first values. `operandOf` gives where each signal is, by its index here. */
  emitPrime(code: CodeWriter, operandOf: (index: number) => number): void {
    for (let index = 0; index < this.count; index++) this.words[Watch.Signals + 2 * index] = operandOf(index);
    if (this.count > 0) code.step(Step.Prime, this.count, this.address);
  }

  emitCompare(code: CodeWriter): void {
    if (this.count > 0) code.step(Step.Compare, this.count, this.address);
  }
}
