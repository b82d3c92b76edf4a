import { Step } from '../../../native-free-kernels/code.js';
import { ONE_LANE } from '../../../native-free-kernels/slot-sizes.js';
import { firstLatch, TRUE } from '../../circuit/circuit.js';
import { positionKey } from '../../circuit/digest.js';
import { WordList } from '../../circuit/word-list.js';
import type { Job } from '../engine.js';
import type { CodeWriter } from './code-writer.js';
import type { Slots } from './slots.js';
import type { WatchWriter } from './watches.js';

/** The latches in an entry of ProbeRows. */
const ROW = 16;

/** Writes the steps by which values enter and leave a worker's cycle: stimulus, digest and trace. */
export class Ports {
  private readonly job: Job;
  private readonly slots: Slots;
  private readonly literals: Uint32Array;

  /** `literals` are the circuit's sinks. */
  constructor(job: Job, slots: Slots, literals: Uint32Array) {
    this.job = job;
    this.slots = slots;
    this.literals = literals;
  }

  /** Every worker makes the inputs for itself, which is cheaper than sending them. */
  emitSources(code: CodeWriter, owned: Uint32Array, leader: boolean): void {
    const { circuit, forces, traced } = this.job;
    const { where } = this.slots;
    if (circuit.inputs > 0) code.step(Step.Inputs, circuit.inputs, where[1]);
    if (forces.length > 0) code.step(Step.Force, forces.length);
    for (const { input, level, until } of forces) {
      code.put(where[1 + input], level, ...new Uint32Array(Float64Array.of(until).buffer));
    }
    if (!traced) return;
    const inputs = leader ? circuit.inputs : 0;
    const singles = this.slots.size === ONE_LANE ? this.emitRows(code, owned) : owned;
    code.step(Step.Probe, singles.length + inputs);
    for (const latch of singles) code.put(where[firstLatch(circuit) + latch], latch);
    for (let input = 0; input < inputs; input++) code.put(where[1 + input], circuit.latches + input);
  }

  /** Probes neighbouring latches a vector at a time, and returns those that are left. */
  private emitRows(code: CodeWriter, owned: Uint32Array): Uint32Array {
    const rows: number[] = [];
    const singles = new WordList();
    for (let at = 0; at < owned.length; ) {
      const whole = owned[at + ROW - 1] === owned[at] + ROW - 1;
      if (whole) rows.push(owned[at]);
      else singles.push(owned[at]);
      at += whole ? ROW : 1;
    }
    code.step(Step.ProbeRows, rows.length);
    for (const latch of rows) {
      const operands = this.slots.where.subarray(firstLatch(this.job.circuit) + latch).subarray(0, ROW);
      const signs = Uint8Array.from(operands, (operand) => operand & 1);
      code.put(operands[0] - signs[0], latch, ...new Uint32Array(signs.buffer));
    }
    return singles.view();
  }

  emitSamples(code: CodeWriter, sinks: Uint32Array, withConstant: boolean, watch?: WatchWriter): void {
    const { circuit, traced } = this.job;
    if (sinks.length === 0 && !withConstant) return;
    const operands = sinks.map((sink) => this.slots.read(this.literals[sink]));
    code.step(Step.Observe, sinks.length + Number(withConstant));
    if (withConstant) code.put(this.slots.where[0] + TRUE, ...positionKey(0));
    for (let at = 0; at < sinks.length; at++) code.put(operands[at], ...positionKey(1 + sinks[at]));
    watch?.emitOutputs(code, sinks, operands);
    if (!traced) return;
    code.step(Step.Probe, sinks.length);
    for (let at = 0; at < sinks.length; at++)
      code.put(operands[at], circuit.latches + circuit.inputs + sinks[at]);
  }
}
