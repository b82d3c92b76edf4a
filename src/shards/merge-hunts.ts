import type { Finding, HuntResult } from '../verify/hunt/hunt.js';
import { mergeCoverage } from './gather.js';
import type { StoredResult } from './stored.js';

/** `tried` and `threads` are sums over the shards, and `seconds` are those of the slowest. */
export interface MergedHunt extends Omit<HuntResult, 'shard'> {
  readonly command: 'hunt';
  /** How many results went into it. On Slurm, a find cancels the shards that have not finished. */
  readonly shards: number;
}

export function mergeHunts(results: readonly StoredResult[]): MergedHunt {
  const [first] = results;
  const sum = (path: string): number => results.reduce((total, result) => total + result.count(path), 0);
  const longest = (path: string): number => Math.max(...results.map((result) => result.amount(path)));
  const limit = (path: string): number | null => (first.has(path) ? first.amount(path) : null);
  const all = first.flag('all');
  const shortest = new Map<string, Finding>();
  for (const finding of results.flatMap(findingsOf).sort((a, b) => a.cycle - b.cycle)) {
    if (!shortest.has(finding.property) && (all || shortest.size === 0))
      shortest.set(finding.property, finding);
  }
  return {
    command: 'hunt',
    shards: results.length,
    seed: first.count('seed'),
    budget: { seconds: limit('budget.seconds'), cycles: limit('budget.cycles') },
    all,
    threads: sum('threads'),
    properties: first.count('properties'),
    findings: [...shortest.values()].sort(
      (a, b) => Number(a.property.slice(1)) - Number(b.property.slice(1)),
    ),
    tried: { cycles: sum('tried.cycles'), laneCycles: sum('tried.laneCycles') },
    constraintsMet: results.some((result) => result.flag('constraintsMet')),
    coverage: mergeCoverage(results),
    seconds: { search: longest('seconds.search'), shrink: longest('seconds.shrink') },
    interrupted: results.some((result) => result.flag('interrupted')),
  };
}

/** Whether these results leave nothing for other shards to find. */
export function endsHunt(results: readonly StoredResult[]): boolean {
  const failed = new Set(results.flatMap(findingsOf).map(({ property }) => property));
  return failed.size >= (results[0].flag('all') ? results[0].count('properties') : 1);
}

function findingsOf(result: StoredResult): Finding[] {
  return result.items('findings').map((item) => ({
    property: result.text(`${item}.property`, /^b\d+$/),
    name: result.has(`${item}.name`) ? result.text(`${item}.name`) : null,
    cycle: result.count(`${item}.cycle`),
    foundAt: result.count(`${item}.foundAt`),
    witness: result.text(`${item}.witness`, /^1\nb\d+\n[01x\n]*\.\n$/),
  }));
}
