import { firstGate, variableCount } from '../../circuit/circuit.js';
import type { Cluster, Partition } from '../program.js';

/** Follows the clusters in order, and knows which values exist at each point. */
export class Values {
  private readonly first: number;
  /** By variable: the last cluster that made it, counted from 1. */
  private readonly maker: Uint16Array;
  /** By variable: the last cluster that lists it. */
  private readonly holder: Uint16Array;
  private cluster = 0;
  private stage = -1;
  /** The first cluster of the current stage. */
  private stageStart = 0;

  constructor({ circuit }: Partition) {
    this.first = firstGate(circuit);
    this.maker = new Uint16Array(variableCount(circuit));
    this.holder = new Uint16Array(this.maker.length);
  }

  enter({ stage, gates }: Cluster): void {
    this.cluster++;
    if (stage !== this.stage) this.stageStart = this.cluster;
    this.stage = stage;
    const { holder, cluster } = this;
    for (let at = 0; at < gates.length; at++) holder[gates[at]] = cluster;
  }

  /** Whether it is one of this cluster's gates. */
  holds(gate: number): boolean {
    return gate < this.holder.length && this.holder[gate] === this.cluster;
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
