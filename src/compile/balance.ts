/** Cluster balancing: turns each cluster's trapezoid of levels into a rectangle of one width. */
import { type Circuit, firstGate, variableCount } from '../circuit/circuit.js';
import { groupBy } from './groups.js';
import type { Balanced, Partition, Rectangle } from './program.js';

/** The level at which each of a cluster's gates asks to be placed. Lower levels are served first. */
export interface Ranking {
  readonly rank: Uint32Array;
  readonly height: number;
}

/**
 * The `fast` method serves first the gates with the longest path above them, so that the rectangle is hardly taller
 * than the cluster is deep. The width is the clusters' average unless one is given.
 */
export function balance({ circuit, clusters }: Partition, givenWidth?: number): Balanced {
  const scratch = new Uint32Array(variableCount(circuit));
  const rankings = clusters.map(({ gates }) => rankByUrgency(circuit, gates, scratch));
  return balanceRanked({ circuit, clusters }, rankings, givenWidth, scratch);
}

export function balanceRanked(
  { circuit, clusters }: Partition,
  rankings: readonly Ranking[],
  givenWidth?: number,
  scratch = new Uint32Array(variableCount(circuit)),
): Balanced {
  const gates = clusters.reduce((sum, cluster) => sum + cluster.gates.length, 0);
  const levels = rankings.reduce((sum, { height }) => sum + height, 0);
  const width = givenWidth ?? Math.max(1, Math.ceil(gates / Math.max(levels, 1)));
  const rectangles = clusters.map((cluster, index) =>
    fill(circuit, cluster.gates, rankings[index], width, scratch),
  );
  return { width, rectangles };
}

/** `above` is scratch space by variable, zero before and after. */
function rankByUrgency(circuit: Circuit, gates: Uint32Array, above: Uint32Array): Ranking {
  const { fanins } = circuit;
  const first = firstGate(circuit);
  const rank = new Uint32Array(gates.length);
  let height = 0;
  for (let index = gates.length - 1; index >= 0; index--) {
    const at = 2 * (gates[index] - first);
    const path = above[gates[index]] + 1;
    above[fanins[at] >>> 1] = Math.max(above[fanins[at] >>> 1], path);
    above[fanins[at + 1] >>> 1] = Math.max(above[fanins[at + 1] >>> 1], path);
    rank[index] = path;
    height = Math.max(height, path);
  }
  for (let index = 0; index < gates.length; index++) {
    const at = 2 * (gates[index] - first);
    above[fanins[at] >>> 1] = above[fanins[at + 1] >>> 1] = 0;
    rank[index] = height - rank[index];
  }
  return { rank, height };
}

/**
 * Puts each gate in the first row above its fanins that has room, so the excess of a full row moves up, and with it
 * all that depends on it. `rowAbove` is scratch space by variable, zero before and after.
 */
function fill(
  circuit: Circuit,
  gates: Uint32Array,
  ranking: Ranking,
  width: number,
  rowAbove: Uint32Array,
): Rectangle {
  const { fanins } = circuit;
  const first = firstGate(circuit);
  const order = groupBy(ranking.rank, ranking.height).members;
  const mostRows = ranking.height + Math.ceil(gates.length / width) + 1;
  const filled = new Uint32Array(mostRows);
  // From a full row, a later row to try. Paths are shortened as they are walked.
  const onward = new Uint32Array(mostRows).map((_, row) => row);
  const rowOf = ranking.rank;
  let height = 0;
  for (let turn = 0; turn < order.length; turn++) {
    const gate = gates[order[turn]];
    let row = Math.max(
      rowAbove[fanins[2 * (gate - first)] >>> 1],
      rowAbove[fanins[2 * (gate - first) + 1] >>> 1],
    );
    while (onward[row] !== row) row = onward[row] = onward[onward[row]];
    if (++filled[row] === width) onward[row] = row + 1;
    rowOf[order[turn]] = row;
    rowAbove[gate] = row + 1;
    height = Math.max(height, row + 1);
  }
  const { start, members } = groupBy(rowOf, height);
  for (let at = 0; at < members.length; at++) {
    members[at] = gates[members[at]];
    rowAbove[members[at]] = 0;
  }
  return { rowStart: start, gates: members };
}
