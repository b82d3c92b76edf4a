import type { Circuit, Section } from '../circuit/circuit.js';
import { wordsFor } from '../circuit/lanes.js';
import { bitsOf, findSignal, suggestNames } from '../circuit/signals.js';
import { initialState } from '../circuit/stimulus.js';
import type { Program } from '../compile/program.js';
import { mostVectors } from '../engines/engine.js';
import { SequentialSession } from '../engines/sequential.js';
import { Workbench } from '../engines/workbench.js';
import { ConesimError } from '../error.js';
import { checkCount } from '../options.js';

/** A simulator's state as plain data. The strings have a 0 or 1 for each signal, in the circuit's order. */
export interface Snapshot {
  readonly cycle: number;
  readonly inputs: string;
  readonly latches: string;
}

/** One simulation, stepped by a test bench. Inputs start at 0 and keep their value until they are set again. */
export interface Simulator {
  /** The number of steps taken. */
  readonly cycle: number;
  /** Sets an input, or a bus whose bits are named `name[i]`. */
  set(name: string, value: bigint | number | boolean): void;
  /** Reads an output, latch, input or property, or a bus of them, as the present inputs and latches make it. */
  get(name: string): bigint;
  /** Updates all latches at once, `cycles` times. */
  step(cycles?: number): void;
  save(): Snapshot;
  restore(snapshot: Snapshot): void;
}

export async function createSimulator(source: Circuit | Program): Promise<Simulator> {
  const workbench = new Workbench(source);
  const job = { circuit: workbench.circuit, seed: 0, forces: [], lanes: 1, cycles: 0, traced: true };
  return new SteppingSimulator(job.circuit, await SequentialSession.open(job, workbench));
}

/** In the order in which a name is looked up. */
const READABLE: readonly Section[] = ['outputs', 'latches', 'inputs', 'bad', 'constraints'];

class SteppingSimulator implements Simulator {
  cycle = 0;
  private readonly circuit: Circuit;
  private readonly session: SequentialSession;
  private readonly vector: Uint32Array;
  private readonly columns = new Map<string, number[]>();
  private readonly pins = new Map<string, number[]>();
  /** The kernel can't evaluate without updating the latches, so reading runs a cycle ahead, and may be taken back. */
  private ahead: { frame: Uint8Array; undo: () => void } | undefined;

  constructor(circuit: Circuit, session: SequentialSession) {
    this.circuit = circuit;
    this.session = session;
    this.vector = new Uint32Array(wordsFor(circuit.inputs));
    session.image.load({ firstLane: 0, lanes: 1, state: initialState(circuit, 0, 1) });
  }

  set(name: string, value: bigint | number | boolean): void {
    const inputs = this.pins.get(name) ?? findSignal(this.circuit, 'inputs', name);
    if (inputs.length === 0) throw this.unknown(name, 'input', ['inputs']);
    this.pins.set(name, inputs);
    const bits = bitsOf(value, inputs.length);
    if (!bits)
      throw new ConesimError('USAGE', `${value} does not fit in ${name}, whose width is ${inputs.length}`);
    this.ahead?.undo();
    this.ahead = undefined;
    for (const [bit, input] of inputs.entries()) this.setInput(input, bits[bit]);
  }

  get(name: string): bigint {
    const columns = this.columns.get(name) ?? this.findColumns(name);
    const frame = this.frame();
    return BigInt(`0b${columns.reduce((digits, column) => frame[column] + digits, '')}`);
  }

  step(cycles = 1): void {
    if (checkCount('cycles', cycles) === 0) return;
    for (let left = cycles - (this.ahead ? 1 : 0); left > 0; ) {
      const length = Math.min(left, mostVectors(this.circuit));
      const vectors = new Uint32Array(length * this.vector.length);
      for (let at = 0; at < vectors.length; at += this.vector.length) vectors.set(this.vector, at);
      this.session.advanceNow({ firstCycle: 0, cycles: length, vectors });
      left -= length;
    }
    this.ahead = undefined;
    this.cycle += cycles;
  }

  save(): Snapshot {
    const { latches, inputs } = this.circuit;
    const text = (start: number, length: number): string =>
      this.frame()
        .subarray(start, start + length)
        .join('');
    return { cycle: this.cycle, inputs: text(latches, inputs), latches: text(0, latches) };
  }

  restore({ cycle, inputs, latches }: Snapshot): void {
    const fits = (text: string, length: number): boolean => text?.length === length && /^[01]*$/.test(text);
    if (!fits(inputs, this.circuit.inputs) || !fits(latches, this.circuit.latches)) {
      throw new ConesimError('USAGE', "the snapshot does not match this circuit's inputs and latches");
    }
    this.cycle = checkCount('cycle', cycle);
    this.ahead = undefined;
    for (let input = 0; input < inputs.length; input++) this.setInput(input, Number(inputs[input]));
    this.session.image.load({ firstLane: 0, lanes: 1, state: Uint32Array.from(latches, Number) });
  }

  private frame(): Uint8Array {
    if (!this.ahead) {
      const undo = this.session.image.mark();
      const { frames } = this.session.advanceNow({
        firstCycle: 0,
        cycles: 1,
        vectors: this.vector,
        traceLane: 0,
      });
      this.ahead = { frame: frames as Uint8Array, undo };
    }
    return this.ahead.frame;
  }

  private setInput(input: number, bit: number): void {
    this.vector[input >>> 5] = (this.vector[input >>> 5] & ~(1 << input)) | (bit << input);
  }

  private findColumns(name: string): number[] {
    const { latches, inputs, outputs, bad } = this.circuit;
    const observed = latches + inputs;
    const starts = [observed, 0, latches, observed + outputs.length, observed + outputs.length + bad.length];
    for (const [index, section] of READABLE.entries()) {
      const columns = findSignal(this.circuit, section, name).map((position) => starts[index] + position);
      if (columns.length === 0) continue;
      this.columns.set(name, columns);
      return columns;
    }
    throw this.unknown(name, 'signal', READABLE);
  }

  private unknown(name: string, kind: string, sections: readonly Section[]): ConesimError {
    return new ConesimError(
      'USAGE',
      `no ${kind} is named ${name}; ${suggestNames(this.circuit, sections, name)}`,
    );
  }
}
