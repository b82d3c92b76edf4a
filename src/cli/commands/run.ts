import type { Command } from 'commander';
import { circuitOf } from '../../compile/program.js';
import { ConesimError } from '../../error.js';
import { type Write, writeTo } from '../../formats/files.js';
import { loadSource } from '../../formats/load.js';
import { describeSetup } from '../../report/setup.js';
import { formatCount, formatFields, formatFigure, formatSeconds, plural } from '../../report/text.js';
import { type RunOptions, type RunResult, run } from '../../run/run.js';
import { count, withJson } from '../arguments.js';
import { type ReadFlags, readOptions, withReadFlags } from '../circuit-argument.js';
import { withEngineFlags } from '../engine-flags.js';
import { interruptible } from '../interrupt.js';
import { complain, print } from '../output.js';
import { withProgress } from '../progress.js';
import { withWorkloadFlags } from '../workload-flags.js';

type Flags = ReadFlags & Omit<RunOptions, 'trace'> & { trace?: string; json?: boolean };

export function define(command: Command): void {
  withEngineFlags(withWorkloadFlags(command, "1000, or all of the stimulus file's"))
    .description('simulate a circuit and print its digest')
    .argument('<circuit>', 'a circuit file, or - for standard input')
    .option('--trace <file>', 'write state, inputs, outputs and next state, a line a cycle')
    .option('--lane <k>', 'the lane to trace (default: 0)', count())
    .action(action);
  withJson(withReadFlags(command));
}

async function action(path: string, flags: Flags): Promise<void> {
  if (path === '-' && flags.stimulus === '-') {
    throw new ConesimError('USAGE', "the circuit and the stimulus can't both come from standard input");
  }
  const start = performance.now();
  const source = await loadSource(path, readOptions(flags));
  const read = (performance.now() - start) / 1e3;

  let cycles = 0;
  const simulate = (signal: AbortSignal, trace?: Write): Promise<RunResult> =>
    withProgress(
      (bar) =>
        run(source, {
          ...flags,
          trace,
          signal,
          onPhase: (phase) => bar.update(`compiling: ${phase}`),
          onProgress: (progress) => {
            cycles = progress.cycles;
            bar.update(`cycle ${formatCount(cycles)}`, progress.fraction);
          },
        }),
      !(flags.trace === '-' && process.stdout.isTTY),
    );
  const outcome = await interruptible(
    (signal) =>
      flags.trace === undefined ? simulate(signal) : writeTo(flags.trace, (write) => simulate(signal, write)),
    () => `after ${plural(cycles, 'cycle')}`,
  );

  const result = { ...outcome, seconds: { read, ...outcome.seconds } };
  const text = flags.json ? JSON.stringify(result, null, 2) : describe(result, circuitOf(source).ands);
  // With the trace on standard output, nothing else goes there.
  if (flags.trace === '-') process.stderr.write(`${text}\n`);
  else await print(text);
  if (result.interrupted) complain(`interrupted after ${plural(result.cycles, 'cycle')}`);
}

function describe(result: RunResult & { seconds: { read: number } }, ands: number): string {
  const { cycles, lanes, seed, digest, seconds, reason, lanesDone } = result;
  const times = Object.entries(seconds).map(([phase, time]) => `${phase} ${formatSeconds(time)}`);
  const fields: [string, string][] = [
    ['engine', describeSetup(result) + (reason ? ` (auto: ${reason})` : '')],
    ['cycles', formatCount(cycles) + (lanesDone ? `, after all cycles of ${plural(lanesDone, 'lane')}` : '')],
    ['lanes', formatCount(lanes)],
    ['seed', String(seed)],
    ['digest', digest],
    ['time', times.join(', ')],
  ];
  if (cycles > 0 && !result.interrupted) {
    const rate = formatFigure((ands * lanes * cycles) / seconds.simulate / 1e9);
    fields.push([
      'speed',
      `${formatSeconds(seconds.simulate / cycles)} a cycle, ${rate} billion lane-gates a second`,
    ]);
  }
  return formatFields(fields);
}
