import { Step } from '../../../native-free-kernels/code.js';
import { firstLatch, TRUE } from '../../circuit/circuit.js';
import { positionKey } from '../../circuit/digest.js';
import type { Job } from '../engine.js';
import type { CodeWriter } from './code-writer.js';
import type { Slots } from './slots.js';
import type { WatchWriter } from './watches.js';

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
    code.step(Step.Probe, owned.length + inputs);
    for (const latch of owned) code.put(where[firstLatch(circuit) + latch], latch);
    for (let input = 0; input < inputs; input++) code.put(where[1 + input], circuit.latches + input);
  }

  emitSamples(code: CodeWriter, sinks: Uint32Array, withConstant: boolean, watch?: WatchWriter): void {
    const { circuit, traced } = this.job;
    if (sinks.length === 0 && !withConstant) return;
    const operands = sinks.map((sink) => this.slots.read(this.literals[sink]));
    code.step(Step.Observe, sinks.length + Number(withConstant));
    if (withConstant) code.put(this.slots.where[0] + TRUE, ...positionKey(0));
    for (let at = 0; at < sinks.length; at++) code.put(operands[at], ...positionKey(1 + sinks[at]));
    // Outputs come first among the sinks.
    watch?.emitPrime(code, (index) => operands[index]);
    watch?.emitCompare(code);
    if (!traced) return;
    code.step(Step.Probe, sinks.length);
    for (let at = 0; at < sinks.length; at++)
      code.put(operands[at], circuit.latches + circuit.inputs + sinks[at]);
  }
}
