/**
 * The invariants of a program, checked in linear time. Engines rely on them and check nothing themselves, so a
 * program from a file must pass here first. Each function returns the first fault, in words, or nothing.
 */
import { firstGate, sinkLiterals, variableCount } from '../circuit/circuit.js';
import { ARITY } from './fuse.js';
import type { Balanced, Cluster, Lowered, Partition, Rectangle, Table } from './program.js';

type Fault = string | undefined;

/** Engines number clusters, and pairs of a worker and a stage, in 16 bits. */
export const MOST_CLUSTERS = 2 ** 16 - 1;
const MOST_STAGES = 64;
/** Rectangles may be this wide, or as wide as the largest cluster. */
const ANY_WIDTH = 1024;

/** The circuit itself must be well formed. */
export function programFault(program: Lowered & Balanced): Fault {
  return partitionFault(program) ?? rectanglesFault(program) ?? tablesFault(program);
}

/** Follows the clusters in order, and knows which values exist at each point. */
class Values {
  private readonly first: number;
  /** By variable: the last cluster that made it, counted from 1. */
  private readonly maker: Uint16Array;
  private cluster = 0;
  private stage = -1;
  /** The first cluster of the current stage. */
  private stageStart = 0;

  constructor({ circuit }: Partition) {
    this.first = firstGate(circuit);
    this.maker = new Uint16Array(variableCount(circuit));
  }

  enter({ stage }: Cluster): void {
    this.cluster++;
    if (stage !== this.stage) this.stageStart = this.cluster;
    this.stage = stage;
  }

  make(gate: number): void {
    this.maker[gate] = this.cluster;
  }

  /** Whether it is an input, a latch, or was made by this cluster or an earlier stage. Not so if out of range. */
  has(variable: number): boolean {
    if (variable < this.first) return true;
    const maker = variable < this.maker.length ? this.maker[variable] : 0;
    return maker === this.cluster || (maker > 0 && maker < this.stageStart);
  }
}

function eachCluster(
  partition: Partition,
  check: (cluster: Cluster, values: Values, index: number) => Fault,
): Fault {
  const values = new Values(partition);
  for (const [index, cluster] of partition.clusters.entries()) {
    values.enter(cluster);
    const fault = check(cluster, values, index);
    if (fault) return `cluster ${index}: ${fault}`;
  }
  return undefined;
}

/** Every sink is in exactly one cluster, and every cluster is closed, given the earlier stages. */
export function partitionFault(partition: Partition): Fault {
  const { circuit, clusters } = partition;
  if (clusters.length === 0 || clusters.length > MOST_CLUSTERS)
    return `there are ${clusters.length} clusters`;
  const literals = sinkLiterals(circuit);
  const owned = new Uint8Array(literals.length);
  const fault = eachCluster(partition, ({ stage, sinks, gates }, values, index) => {
    const step = stage - (index === 0 ? -1 : clusters[index - 1].stage);
    if (step !== 0 && step !== 1) return `stage ${stage} is out of order`;
    if (stage >= MOST_STAGES) return `there are more than ${MOST_STAGES} stages`;
    for (let at = 0; at < sinks.length; at++) {
      if (sinks[at] >= owned.length) return `sink ${sinks[at]} is out of range`;
      if (at > 0 && sinks[at] < sinks[at - 1]) return `sink ${sinks[at]} is out of order`;
      if (owned[sinks[at]]++ > 0) return `sink ${sinks[at]} is listed twice`;
    }
    return gatesFault(partition, gates, values) ?? sinksFault(literals, sinks, values, 'the cluster lacks');
  });
  return fault ?? (owned.includes(0) ? `sink ${owned.indexOf(0)} is in no cluster` : undefined);
}

function gatesFault({ circuit }: Partition, gates: Uint32Array, values: Values): Fault {
  const { fanins } = circuit;
  const first = firstGate(circuit);
  for (let at = 0; at < gates.length; at++) {
    const gate = gates[at];
    if (gate < first || gate >= first + circuit.ands) return `gate ${gate} is out of range`;
    if (at > 0 && gate <= gates[at - 1]) return `gate ${gate} is out of order`;
    if (values.has(gate)) return `gate ${gate} is also in an earlier stage`;
    for (let side = 0; side < 2; side++) {
      const fanin = fanins[2 * (gate - first) + side] >>> 1;
      if (!values.has(fanin)) return `gate ${gate} reads gate ${fanin}, which the cluster lacks`;
    }
    values.make(gate);
  }
  return undefined;
}

function sinksFault(literals: Uint32Array, sinks: Uint32Array, values: Values, why: string): Fault {
  for (let at = 0; at < sinks.length; at++) {
    const variable = literals[sinks[at]] >>> 1;
    if (!values.has(variable)) return `sink ${sinks[at]} is gate ${variable}, which ${why}`;
  }
  return undefined;
}

/** As `eachCluster`, and `holds` tells the cluster's own gates. The partition must be sound. */
function eachHolder(
  partition: Partition,
  check: (index: number, values: Values, holds: (gate: number) => boolean) => Fault,
): Fault {
  const holder = new Uint16Array(variableCount(partition.circuit));
  let current = 0;
  const holds = (gate: number): boolean => gate < holder.length && holder[gate] === current;
  return eachCluster(partition, ({ gates }, values, index) => {
    current = index + 1;
    for (let at = 0; at < gates.length; at++) holder[gates[at]] = current;
    return check(index, values, holds);
  });
}

/** Each rectangle has its cluster's gates once each, in rows within the width that read only earlier rows. */
export function rectanglesFault(program: Partition & Balanced): Fault {
  const { clusters, rectangles, width } = program;
  if (rectangles.length !== clusters.length) return 'there is not one rectangle for each cluster';
  const widest = clusters.reduce((most, { gates }) => Math.max(most, gates.length), ANY_WIDTH);
  if (width < 1 || width > widest) return `width ${width} is out of range`;
  return eachHolder(
    program,
    (index, values, holds) =>
      outlineFault(rectangles[index], clusters[index].gates.length, width) ??
      rowsFault(program, rectangles[index], values, holds),
  );
}

function outlineFault({ rowStart, gates }: Rectangle, size: number, width: number): Fault {
  if (gates.length !== size) return `its rectangle has ${gates.length} of its ${size} gates`;
  if (rowStart[0] !== 0 || rowStart.at(-1) !== size) return 'its rows do not span its rectangle';
  for (let row = 0; row + 1 < rowStart.length; row++) {
    const length = rowStart[row + 1] - rowStart[row];
    if (length < 1 || length > width) return `row ${row} has ${length} gates, and the width is ${width}`;
  }
  return undefined;
}

function rowsFault(
  { circuit }: Partition,
  { rowStart, gates }: Rectangle,
  values: Values,
  holds: (gate: number) => boolean,
): Fault {
  const { fanins } = circuit;
  const first = firstGate(circuit);
  for (let row = 0; row + 1 < rowStart.length; row++) {
    const end = rowStart[row + 1];
    for (let at = rowStart[row]; at < end; at++) {
      if (!holds(gates[at])) return `row ${row} has ${gates[at]}, which is not a gate of the cluster`;
      const left = 2 * (gates[at] - first);
      if (!values.has(fanins[left] >>> 1) || !values.has(fanins[left + 1] >>> 1)) {
        return `gate ${gates[at]} in row ${row} reads a gate that is in no earlier row`;
      }
    }
    for (let at = rowStart[row]; at < end; at++) {
      if (values.has(gates[at])) return `gate ${gates[at]} is in its rectangle twice`;
      values.make(gates[at]);
    }
  }
  return undefined;
}

/** Each table is whole runs of known shapes, reads only what exists by then, and computes its cluster's sinks. */
export function tablesFault(program: Lowered): Fault {
  const { circuit, clusters, tables } = program;
  if (tables.length !== clusters.length) return 'there is not one table for each cluster';
  const literals = sinkLiterals(circuit);
  return eachHolder(
    program,
    (index, values, holds) =>
      runsFault(tables[index], values, holds) ??
      sinksFault(literals, clusters[index].sinks, values, 'no table has computed'),
  );
}

function runsFault(table: Table, values: Values, holds: (gate: number) => boolean): Fault {
  const fault = (at: number, cause: string): string => `word ${at} of its table: ${cause}`;
  for (let at = 0; at < table.length; ) {
    if (table[at] >= ARITY.length) return fault(at, `there is no shape ${table[at]}`);
    const size = 1 + ARITY[table[at]];
    const end = at + 2 + size * table[at + 1];
    if (!(end > at + 2 && end <= table.length)) return fault(at, 'the run is empty or overruns the table');
    for (at += 2; at < end; at += size) {
      const result = table[at];
      if (!holds(result)) return fault(at, `result ${result} is not a gate of the cluster`);
      if (values.has(result)) return fault(at, `gate ${result} is computed twice`);
      for (let word = at + 1; word < at + size; word++) {
        if (!values.has(table[word] >>> 1))
          return fault(word, `operand ${table[word]} is out of range or not yet computed`);
      }
      values.make(result);
    }
  }
  return undefined;
}
