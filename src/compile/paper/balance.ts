/** Cluster balancing (section 3.2.3): levels are filled from the inputs up, and what exceeds the width moves up. */
import { balanceRanked, type Ranking } from '../balance.js';
import { levelize } from '../levelize.js';
import type { Balanced, Partition } from '../program.js';

export function balanceByLevel(partition: Partition): Balanced {
  // A cluster holds whole cones, so a gate's level in it is its level in the circuit.
  const { level } = levelize(partition.circuit);
  const rankings = partition.clusters.map(({ gates }): Ranking => {
    const rank = gates.map((gate) => level[gate] - 1);
    return { rank, height: rank.reduce((height, row) => Math.max(height, row + 1), 0) };
  });
  return balanceRanked(partition, rankings);
}
