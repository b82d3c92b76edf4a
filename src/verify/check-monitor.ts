import type { Circuit } from '../circuit/circuit.js';
import { badLiterals, badSection } from '../circuit/properties.js';
import { frameSize } from '../engines/engine.js';

export const NEVER = -1;

/** Follows one lane's frames, and keeps what decides its properties. An x neither reaches nor breaks anything. */
export class PropertyMonitor {
  /** The cycles seen in which no constraint failed. */
  cycles = 0;
  /** The constraints that failed in cycle `cycles`. Nothing from that cycle on counts. */
  readonly broken: number[] = [];
  /** The first cycle in which each bad state is reached, or NEVER. */
  readonly reached: Float64Array;
  /** The last cycle in which each fairness literal is 1, or NEVER. */
  readonly fairness: Float64Array;
  /** The same for the literals of each justice property. */
  readonly justice: Float64Array[] = [];
  private readonly lastTrue: Float64Array;
  private readonly size: number;
  private readonly firstBad: number;
  private readonly firstConstraint: number;
  private readonly firstJustice: number;

  constructor(circuit: Circuit) {
    const { latches, inputs, outputs, bad, constraints } = circuit;
    this.size = frameSize(circuit);
    this.firstBad = latches + inputs + (badSection(circuit) === 'bad' ? outputs.length : 0);
    this.firstConstraint = latches + inputs + outputs.length + bad.length;
    this.firstJustice = this.firstConstraint + constraints.length;
    this.reached = new Float64Array(badLiterals(circuit).length).fill(NEVER);
    this.lastTrue = new Float64Array(this.size - this.firstJustice).fill(NEVER);
    let at = 0;
    for (const { length } of circuit.justice) {
      this.justice.push(this.lastTrue.subarray(at, at + length));
      at += length;
    }
    this.fairness = this.lastTrue.subarray(at);
  }

  /** Takes the next frames, and returns how many of them come before a failed constraint. */
  watch(frames: Uint8Array, cycles: number): number {
    const { reached, lastTrue, broken, firstBad, firstConstraint, firstJustice } = this;
    if (broken.length > 0) return 0;
    for (let step = 0, at = 0; step < cycles; step++, at += this.size) {
      for (let column = firstConstraint; column < firstJustice; column++) {
        if (frames[at + column] === 0) broken.push(column - firstConstraint);
      }
      if (broken.length > 0) return step;
      for (let index = 0; index < reached.length; index++) {
        if (reached[index] === NEVER && frames[at + firstBad + index] === 1) reached[index] = this.cycles;
      }
      for (let index = 0; index < lastTrue.length; index++) {
        if (frames[at + firstJustice + index] === 1) lastTrue[index] = this.cycles;
      }
      this.cycles++;
    }
    return cycles;
  }
}
