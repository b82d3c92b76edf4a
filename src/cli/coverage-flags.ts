import type { Command } from 'commander';
import { checkWritable, writeChunks } from '../formats/files.js';
import { type CoverageResult, coverageReport } from '../verify/coverage.js';

export interface CoverageFlags {
  readonly coverage?: string;
}

export function withCoverageFlag(command: Command): Command {
  return command.option('--coverage <file>', 'write which latches and outputs rose and fell');
}

/** The report is written last, so a bad path is looked for first. */
export async function checkCoverageFile({ coverage: path }: CoverageFlags): Promise<void> {
  if (path !== undefined && path !== '-') await checkWritable(path);
}

export async function writeCoverage(
  { coverage: path }: CoverageFlags,
  coverage: CoverageResult | undefined,
  names: () => readonly string[],
): Promise<void> {
  if (path !== undefined && coverage) await writeChunks(path, [coverageReport(coverage, names())]);
}
