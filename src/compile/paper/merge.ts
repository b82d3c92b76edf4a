/** Clustering of cones (section 3.2.2): a random cone, merged with those that it overlaps most. */
import { randomSequence } from '../../circuit/random-bits.js';
import { WordList } from '../../circuit/word-list.js';
import { pairIndex } from './intersect.js';
import type { Lists } from './shared.js';

/** A cluster's cones and gates, in the order in which they joined. */
export interface Merged {
  readonly cones: Uint32Array;
  readonly gates: Uint32Array;
}

export interface Overlaps {
  readonly cones: Lists;
  readonly pairs: Uint32Array;
  /** The circuit's gates. */
  readonly gates: number;
}

const PRECISION = 1.01;

/**
 * The paper's limit on a cluster is the gates, replicas included, over the clusters. But the replicas depend on the
 * limit. The two agree where the last cluster, which takes what is left, comes out at the limit too, and bisection
 * finds that point. Of the limits tried, the one with the smallest largest cluster is kept.
 */
export function mergeCones(overlaps: Overlaps, count: number, seed: number): Merged[] {
  const largest = (clusters: Merged[]): number => Math.max(...clusters.map(({ gates }) => gates.length));
  let best = mergeUpTo(overlaps, 1, 0, seed);
  let high = largest(best);
  for (let low = high / count; high > PRECISION * low; ) {
    const limit = Math.sqrt(low * high);
    const clusters = mergeUpTo(overlaps, count, limit, seed);
    if (clusters.length === count && clusters[count - 1].gates.length > limit) low = limit;
    else high = limit;
    if (largest(clusters) <= largest(best)) best = clusters;
  }
  return best;
}

/** Each cluster but the last takes cones until it has `limit` gates. */
export function mergeUpTo(overlaps: Overlaps, count: number, limit: number, seed: number): Merged[] {
  const { start, items } = overlaps.cones;
  const random = randomSequence(seed);
  const taken = new Uint8Array(start.length - 1);
  // By gate: the last cluster to hold it, counted from 1.
  const holder = new Uint16Array(overlaps.gates);
  const clusters: Merged[] = [];
  let free = new Uint32Array(taken.length).map((_, cone) => cone);
  do {
    const cluster = clusters.length + 1;
    const last = cluster === count || free.length === 0;
    const order = last ? free : byOverlap(overlaps, free, free[Math.floor(random() * free.length)]);
    const gates = new WordList(limit);
    let joined = 0;
    while (joined < order.length && (last || gates.length < limit)) {
      const cone = order[joined++];
      taken[cone] = 1;
      for (let at = start[cone], end = start[cone + 1]; at < end; at++) {
        if (holder[items[at]] === cluster) continue;
        holder[items[at]] = cluster;
        gates.push(items[at]);
      }
    }
    clusters.push({ cones: order.slice(0, joined), gates: gates.view() });
    free = free.filter((cone) => taken[cone] === 0);
  } while (free.length > 0);
  return clusters;
}

/** `first`, then the other free cones by falling intersection with it. Ties keep the circuit's order. */
function byOverlap({ cones, pairs }: Overlaps, free: Uint32Array, first: number): Uint32Array {
  const count = cones.start.length - 1;
  const size = cones.start[first + 1] - cones.start[first];
  // One number a cone, which sorts natively: the gates of `first` that it lacks, then the cone itself.
  const keys = new Float64Array(free.length);
  for (let at = 0; at < free.length; at++) {
    const cone = free[at];
    const shared =
      cone === first ? size + 1 : pairs[pairIndex(count, Math.min(first, cone), Math.max(first, cone))];
    keys[at] = (size + 1 - shared) * count + cone;
  }
  keys.sort();
  return free.map((_, at) => keys[at] % count);
}
