import { firstGate, firstLatch, sinkLiterals, variableCount } from '../circuit/circuit.js';
import { heightOf, type Partition, type Program, stageCount } from './program.js';

export interface PartitionStatistics {
  readonly stages: number;
  /** The gates evaluated beyond one evaluation each: 0.3 is 30% more. */
  readonly replication: number;
  /** The speedup that the largest clusters allow: gates over the sum of each stage's largest cluster. */
  readonly bound: number;
  /** The average cluster over the largest, stage by stage: 1 is perfectly even. */
  readonly balance: number;
  /** The latches that a cluster other than their own reads. */
  readonly crossing: number;
}

export interface ClusterStatistics {
  readonly stage: number;
  readonly gates: number;
  readonly width: number;
  readonly height: number;
  readonly dummies: number;
}

export function partitionStatistics(partition: Partition): PartitionStatistics {
  const { circuit, clusters } = partition;
  const { fanins } = circuit;
  const first = firstGate(circuit);
  const literals = sinkLiterals(circuit);
  const firstLatchSink = literals.length - circuit.latches;
  const owner = new Uint16Array(literals.length);
  // By variable: a gate has been counted, or a latch was seen to cross.
  const counted = new Uint8Array(variableCount(circuit));
  const largest = new Array<number>(stageCount(partition)).fill(0);
  const members = largest.slice();
  clusters.forEach(({ sinks, stage, gates }, index) => {
    for (const sink of sinks) owner[sink] = index;
    largest[stage] = Math.max(largest[stage], gates.length);
    members[stage]++;
  });

  let evaluated = 0;
  let distinct = 0;
  let crossing = 0;
  clusters.forEach(({ gates, sinks }, index) => {
    const read = (literal: number): void => {
      const latch = (literal >>> 1) - firstLatch(circuit);
      if (latch < 0 || latch >= circuit.latches || owner[firstLatchSink + latch] === index) return;
      crossing += 1 - counted[literal >>> 1];
      counted[literal >>> 1] = 1;
    };
    evaluated += gates.length;
    for (let at = 0; at < gates.length; at++) {
      distinct += 1 - counted[gates[at]];
      counted[gates[at]] = 1;
      read(fanins[2 * (gates[at] - first)]);
      read(fanins[2 * (gates[at] - first) + 1]);
    }
    for (const sink of sinks) read(literals[sink]);
  });

  const stages = largest.length;
  if (distinct === 0) return { stages, replication: 0, bound: 1, balance: 1, crossing };
  const path = largest.reduce((sum, gates) => sum + gates, 0);
  const room = largest.reduce((sum, gates, stage) => sum + gates * members[stage], 0);
  return {
    stages,
    replication: evaluated / distinct - 1,
    bound: distinct / path,
    balance: evaluated / room,
    crossing,
  };
}

export function clusterStatistics({ clusters, rectangles, width }: Program): ClusterStatistics[] {
  return clusters.map(({ stage, gates }, index) => {
    const height = heightOf(rectangles[index]);
    return { stage, gates: gates.length, width, height, dummies: width * height - gates.length };
  });
}
