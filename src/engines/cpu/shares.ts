import { concatenate, variableCount } from '../../circuit/circuit.js';
import { WordList } from '../../circuit/word-list.js';
import { ARITY } from '../../compile/fuse.js';
import { type Lowered, stageCount, type Table } from '../../compile/program.js';
import { forEachRun } from '../../compile/runs.js';

/** The part of a cycle that one worker computes. */
export interface Share {
  /** One table for each stage. */
  readonly tables: readonly Table[];
  /** Ascending positions in `sinkLiterals`. */
  readonly sinks: Uint32Array;
}

/** Deals each stage's clusters to at most `workers` workers. No share is without a cluster. */
export function dealClusters(program: Lowered, workers: number): Share[] {
  const { circuit, clusters, tables } = program;
  const stages = Array.from({ length: stageCount(program) }, (_, stage) => {
    const members = Array.from(clusters.keys()).filter((cluster) => clusters[cluster].stage === stage);
    return largestFirst(members, tables, Math.min(workers, members.length));
  });
  return Array.from({ length: Math.max(...stages.map((hands) => hands.length)) }, (_, worker) => {
    const hands = stages.map((dealt) => dealt[worker] ?? []);
    return {
      tables: hands.map((hand) =>
        joinTables(
          hand.map((cluster) => tables[cluster]),
          variableCount(circuit),
        ),
      ),
      sinks: concatenate(hands.flat().map((cluster) => clusters[cluster].sinks)).sort(),
    };
  });
}

function largestFirst(members: number[], tables: readonly Table[], workers: number): number[][] {
  const hands = Array.from({ length: workers }, () => ({ load: 0, clusters: [] as number[] }));
  for (const cluster of members.toSorted((a, b) => tables[b].length - tables[a].length)) {
    const lightest = hands.reduce((best, hand) => (hand.load < best.load ? hand : best));
    lightest.load += tables[cluster].length + 1;
    lightest.clusters.push(cluster);
  }
  return hands.map((hand) => hand.clusters);
}

/** Clusters on one worker share its values, so what they replicate is computed once. */
function joinTables(tables: readonly Table[], variables: number): Table {
  if (tables.length <= 1) return tables[0] ?? new Uint32Array();
  const joined = new WordList(tables.reduce((sum, table) => sum + table.length, 0));
  const computed = new Uint8Array(variables);
  for (const table of tables) {
    forEachRun(table, (shape, start, end) => {
      const size = 1 + ARITY[shape];
      const header = joined.extend(2);
      for (let at = start; at < end; at += size) {
        if (computed[table[at]] === 1) continue;
        computed[table[at]] = 1;
        for (let word = 0; word < size; word++) joined.push(table[at + word]);
      }
      joined.words[header] = shape;
      joined.words[header + 1] = (joined.length - header - 2) / size;
      if (joined.length === header + 2) joined.length = header;
    });
  }
  return joined.view();
}
