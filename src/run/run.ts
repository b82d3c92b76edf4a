import type { Circuit } from '../circuit/circuit.js';
import { formatDigest } from '../circuit/digest.js';
import { circuitOf, type Program } from '../compile/program.js';
import type { Phase } from '../compile/stopwatch.js';
import type { Setup } from '../engines/engine.js';
import { type EngineOptions, openSession } from '../engines/engines.js';
import { Workbench } from '../engines/workbench.js';
import { checkCount } from '../options.js';
import { drive, type Progress } from './drive.js';
import { TraceRecorder, type TraceSink } from './trace.js';
import { jobFor, makeWorkload, type WorkloadOptions } from './workload.js';

export interface RunOptions extends WorkloadOptions, EngineOptions {
  readonly trace?: TraceSink;
  /** The lane to trace, 0 by default. */
  readonly lane?: number;
  /** Aborting it ends the run early, with a result that says how far it got. */
  readonly signal?: AbortSignal;
  readonly onPhase?: (phase: Phase) => void;
  readonly onProgress?: (progress: Progress) => void;
}

export interface RunResult extends Setup {
  readonly lanes: number;
  /** The cycles simulated. */
  readonly cycles: number;
  readonly seed: number;
  /** 16 hexadecimal digits, the same on every engine. */
  readonly digest: string;
  readonly interrupted: boolean;
  /** Where a run in batches was interrupted: the lanes that finished. `cycles` is then the next batch's. */
  readonly lanesDone?: number;
  /** `compile` is all that comes before the first cycle, and any compiling that `auto` does later. */
  readonly seconds: { readonly compile: number; readonly simulate: number };
}

export async function run(source: Circuit | Program, options: RunOptions = {}): Promise<RunResult> {
  const circuit = circuitOf(source);
  const workload = await makeWorkload(circuit, options, { allowUnknown: true });
  const workbench = new Workbench(workload.rails?.circuit ?? source, options.onPhase);
  const { watch } = workbench;
  try {
    const lane = checkCount('lane', options.lane ?? 0, 0, workload.lanes - 1);
    const recorders = options.trace ? [new TraceRecorder(circuit, options.trace)] : [];
    const start = performance.now();
    const session = await openSession(jobFor(workload, recorders.length > 0), workbench, options);
    try {
      const preparing = performance.now() - start - watch.ms.total;
      const { digest, cycles, interrupted, lanesDone } = await drive(session, workload, {
        ...options,
        lane,
        recorders,
      });
      const compile = (preparing + watch.ms.total) / 1e3;
      return {
        ...session.setup,
        lanes: workload.lanes,
        cycles,
        seed: workload.seed,
        digest: formatDigest(digest),
        interrupted,
        ...(interrupted && lanesDone > 0 && { lanesDone }),
        seconds: { compile, simulate: (performance.now() - start) / 1e3 - compile },
      };
    } finally {
      await session.close();
    }
  } finally {
    workload.vectors?.close();
  }
}
