import type { ExchangeCosts } from './exchange.js';
import { LEVER_SETS } from './speedup.js';
import type { NamedSpeedup } from './speedup-text.js';
import { formatColumns, formatPercent, formatRatio, formatSeconds } from './text.js';

/** The gains that owe nothing to threads. Empty where they were not measured. */
export function formatLevers(results: readonly NamedSpeedup[]): string {
  if (!results[0].levers) return '';
  const rows = results.map(({ circuit, levers = [] }) => [
    circuit,
    ...levers.map(({ gain }) => formatRatio(gain.median)),
  ]);
  const table = formatColumns([['circuit', ...LEVER_SETS.map((levers) => levers.join(' + '))], ...rows]);
  return `gain of each lever on one thread, against sequential, without its setup\n${table}`;
}

export function formatPredictions(
  results: readonly NamedSpeedup[],
  costs: ExchangeCosts | undefined,
): string {
  const predicted = results.filter(({ predictions }) => predictions);
  if (!costs || predicted.length === 0) return '';
  const counts = [
    ...new Set(predicted.flatMap(({ predictions = [] }) => predictions.map(({ threads }) => threads))),
  ];
  counts.sort((a, b) => a - b);
  const rows = predicted.map(({ circuit, predictions = [] }) => [
    circuit,
    ...counts.map((count) => {
      const { predictedSpeedup, error } = predictions.find(({ threads }) => threads === count) ?? {};
      if (predictedSpeedup === undefined) return '-';
      const miss = error === undefined ? '' : ` (error ${error > 0 ? '+' : ''}${formatPercent(error, 0)})`;
      return formatRatio(predictedSpeedup) + miss;
    }),
  ]);
  return [
    'predicted speedup by threads, clusters split: a model, not a measurement',
    formatColumns([['circuit', ...counts.map(String)], ...rows]),
    `It takes a barrier as ${formatSeconds(costs.barrierSeconds)} and a cache line as ${formatSeconds(costs.lineSeconds)}, as measured between two threads here,`,
    'and gives each thread a core of its own, with no limit on memory bandwidth.',
  ].join('\n');
}
