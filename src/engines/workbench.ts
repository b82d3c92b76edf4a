import type { Circuit } from '../circuit/circuit.js';
import { compileForCpu } from '../compile/compile.js';
import { circuitOf, isProgram, type Lowered, type Partition, type Program } from '../compile/program.js';
import { type Phase, Stopwatch } from '../compile/stopwatch.js';

/** Where engines get their programs: it compiles each form once, and not at all where a given program will do. */
export class Workbench {
  readonly circuit: Circuit;
  /** The program that the user compiled, if any. Every engine runs its clusters as they are. */
  readonly program: Program | undefined;
  readonly watch: Stopwatch;
  /** The clusters that were handed out last, for reports. */
  latest: Partition | undefined;
  private readonly compiled = new Map<number, Lowered>();

  constructor(source: Circuit | Program, onPhase?: (phase: Phase) => void) {
    this.circuit = circuitOf(source);
    this.program = isProgram(source) ? source : undefined;
    this.watch = new Stopwatch(onPhase);
  }

  async lowered(clusters: number): Promise<Lowered> {
    const lowered =
      this.program ??
      this.compiled.get(clusters) ??
      (await compileForCpu(this.circuit, clusters, this.watch));
    this.compiled.set(clusters, lowered);
    this.latest = lowered;
    return lowered;
  }

  /** Frees a compiled form. */
  forget(clusters: number): void {
    this.compiled.delete(clusters);
  }
}
