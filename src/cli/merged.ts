import { ConesimError } from '../error.js';
import { orderShards } from '../shards/gather.js';
import { describeMergedRun, mergeRuns } from '../shards/merge-runs.js';
import { namesIn } from '../shards/stamp.js';
import type { StoredResult } from '../shards/stored.js';
import type { CoverageResult } from '../verify/coverage.js';
import { type CoverageFlags, writeCoverage } from './coverage-flags.js';
import { print } from './output.js';

export interface MergeFlags extends CoverageFlags {
  readonly json?: boolean;
}

/** Joins shards' results, writes the files asked for, and prints the whole. */
export async function printMerged(unordered: readonly StoredResult[], flags: MergeFlags): Promise<void> {
  const results = orderShards(unordered);
  const merged = mergeRuns(results);
  await writeCoverageOf(results[0], merged.coverage, flags);
  const text = flags.json ? JSON.stringify(merged, null, 2) : describeMergedRun(merged);
  if (flags.coverage === '-') process.stderr.write(`${text}\n`);
  else await print(text);
}

async function writeCoverageOf(
  first: StoredResult,
  coverage: CoverageResult | undefined,
  flags: MergeFlags,
): Promise<void> {
  if (flags.coverage === undefined) return;
  if (!coverage) throw new ConesimError('USAGE', 'the shards have no coverage; run them with --coverage');
  const names = namesIn(first.stamp);
  if (names?.length !== coverage.latches.total + coverage.outputs.total) {
    throw first.refusal('the field shard.names is missing or damaged');
  }
  await writeCoverage(flags, coverage, () => names);
}
