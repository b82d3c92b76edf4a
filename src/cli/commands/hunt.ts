import type { Command } from 'commander';
import { MAX_THREADS } from '../../engines/engines.js';
import { ConesimError, printable } from '../../error.js';
import { type Write, writeChunks, writeTo } from '../../formats/files.js';
import { load } from '../../formats/load.js';
import { formatCount, formatFields, formatSeconds, plural } from '../../report/text.js';
import { coverageReport, coveredNames, describeCoverage } from '../../verify/coverage.js';
import { type HuntOptions, type HuntResult, hunt } from '../../verify/hunt/hunt.js';
import { count, duration, withJson } from '../arguments.js';
import { type ReadFlags, readOptions, withReadFlags } from '../circuit-argument.js';
import { EXIT } from '../exit.js';
import { interruptible } from '../interrupt.js';
import { print } from '../output.js';
import { withProgress } from '../progress.js';
import { withShardFlag } from '../shard-flags.js';
import { withForceFlags } from '../workload-flags.js';

type Flags = ReadFlags &
  Omit<HuntOptions, 'coverage'> & { output?: string; coverage?: string; json?: boolean };

export function define(command: Command): void {
  command
    .description('search for inputs that make a property fail')
    .argument('<circuit>', 'a circuit file, or - for standard input')
    .option('-o, --output <file>', 'write the witness here (default: print it)')
    .option('--seconds <s>', 'the time to search for (default: 10, or no limit with --cycles)', duration)
    .option('--cycles <n>', 'the cycles to simulate, for a search that can be repeated', count())
    .option('--all', 'go on until every property has failed')
    .option('--threads <n>', 'the threads to use (default: all usable cores)', count(1, MAX_THREADS))
    .option('--no-shrink', 'keep the witness as it was found')
    .option('--no-guide', 'use uniform random inputs alone')
    .option('--coverage <file>', 'report which latches and outputs rose and fell')
    .action(action);
  withJson(withReadFlags(withShardFlag(withForceFlags(command))));
}

async function action(path: string, flags: Flags): Promise<void> {
  if (flags.coverage === '-' && (flags.json || flags.output === '-')) {
    throw new ConesimError('USAGE', 'standard output is taken; give --coverage a file');
  }
  const circuit = await load(path, readOptions(flags));
  let cycles = 0;
  const search = async (signal: AbortSignal, report?: Write): Promise<HuntResult> => {
    const result = await withProgress((bar) =>
      hunt(circuit, {
        ...flags,
        coverage: report !== undefined,
        signal,
        onProgress: (progress) => {
          cycles = progress.cycles;
          bar.update(plural(cycles, 'cycle'), progress.fraction);
        },
      }),
    );
    if (result.coverage) await report?.(coverageReport(result.coverage, coveredNames(circuit)));
    return result;
  };
  const result = await interruptible(
    (signal) =>
      flags.coverage === undefined
        ? search(signal)
        : writeTo(flags.coverage, (write) => search(signal, write)),
    () => `after ${plural(cycles, 'cycle')}`,
  );
  await reportHunt(result, flags);
}

/** Prints a result, writes its witnesses, and sets the exit status. */
export async function reportHunt(
  result: HuntResult,
  { output, json }: Pick<Flags, 'output' | 'json'>,
): Promise<void> {
  const witnesses = result.findings.map(({ witness }) => witness);
  const text = json ? JSON.stringify(result, null, 2) : describe(result);
  // With the witness on standard output, nothing else goes there.
  if (output === '-') process.stderr.write(`${text}\n`);
  else await print(text);
  if (witnesses.length === 0) return;
  if (output === undefined && !json) await writeChunks('-', ['\n', ...witnesses]);
  if (output !== undefined) {
    await writeChunks(output, witnesses).catch(async (error) => {
      // A find may have taken hours.
      if (!json && output !== '-') await writeChunks('-', ['\n', ...witnesses]);
      throw error;
    });
  }
  if (!result.interrupted) process.exitCode = EXIT.counterexample;
}

function describe({
  findings,
  properties,
  all,
  tried,
  threads,
  seed,
  seconds,
  coverage,
  interrupted,
}: HuntResult): string {
  const lines = findings.map(({ property, name, cycle, foundAt }) => {
    const shrunk = foundAt > cycle ? `, shrunk from ${formatCount(foundAt)}` : '';
    return `${property}${name === null ? '' : ` (${printable(name)})`} fails in cycle ${formatCount(cycle)}${shrunk}`;
  });
  const proviso = 'This proves nothing: a failure may need inputs that were not tried.';
  const rest = properties - findings.length;
  if (findings.length === 0) lines.push(`No property failed. ${proviso}`);
  else if (all && rest > 0) lines.push(`${plural(rest, 'property', 'properties')} did not fail. ${proviso}`);
  const work = `${plural(tried.cycles, 'cycle')}, ${formatCount(tried.laneCycles)} over all lanes`;
  const fields: [string, string][] = [
    ['tried', work + (interrupted ? ', until interrupted' : '')],
    ['seed', String(seed)],
    [
      'time',
      `search ${formatSeconds(seconds.search)} on ${plural(threads, 'thread')}, shrink ${formatSeconds(seconds.shrink)}`,
    ],
  ];
  if (coverage) fields.push(['coverage', describeCoverage(coverage)]);
  return [...lines, formatFields(fields)].join('\n');
}
