import { groupBy } from '../groups.js';
import type { Graph } from './affinity.js';

export interface Coarsening {
  readonly graph: Graph;
  /** By vertex of the finer graph: the vertex that it became part of. */
  readonly parent: Int32Array;
}

const NONE = -1;

/** Merges each vertex with the group that it shares most with for its size, into groups of at most `heaviest`. */
export function coarsen(graph: Graph, heaviest: number): Coarsening {
  const { weight, start, neighbour, affinity } = graph;
  const vertices = weight.length;
  // A group goes by the number of its first vertex.
  const leader = new Int32Array(vertices).map((_, vertex) => vertex);
  const groupWeight = weight.slice();
  const joined = new Uint8Array(vertices);
  const tie = new Float32Array(vertices);
  // For a full group, the group of those it turned away. The last entry is for vertices without an edge.
  const overflow = new Int32Array(vertices + 1).fill(NONE);

  for (let vertex = 0; vertex < vertices; vertex++) {
    if (joined[vertex] === 1) continue;
    const end = start[vertex + 1];
    for (let at = start[vertex]; at < end; at++) tie[leader[neighbour[at]]] += affinity[at];
    let favourite = vertices;
    let best = 0;
    for (let at = start[vertex]; at < end; at++) {
      const group = leader[neighbour[at]];
      const rating = tie[group] / Math.sqrt(groupWeight[group] + weight[vertex] + 1);
      tie[group] = 0;
      if (rating > best) {
        best = rating;
        favourite = group;
      }
    }
    const room = heaviest - weight[vertex];
    const group = favourite < vertices && groupWeight[favourite] <= room ? favourite : overflow[favourite];
    if (group === NONE || groupWeight[group] > room) {
      if (room > weight[vertex]) overflow[favourite] = vertex;
      continue;
    }
    leader[vertex] = group;
    groupWeight[group] += weight[vertex];
    joined[group] = 1;
  }

  const number = overflow;
  let groups = 0;
  for (let vertex = 0; vertex < vertices; vertex++) if (leader[vertex] === vertex) number[vertex] = groups++;
  const parent = leader.map((group) => number[group]);
  return { graph: contract(graph, parent, groups), parent };
}

function contract(fine: Graph, parent: Int32Array, groups: number): Graph {
  const { start: memberStart, members } = groupBy(parent, groups);
  const weight = new Float32Array(groups);
  const start = new Uint32Array(groups + 1);
  // The unused ends of these are never touched, and so take no memory.
  const neighbour = new Uint32Array(fine.neighbour.length);
  const affinity = new Float32Array(fine.neighbour.length);
  const edgeTo = new Int32Array(groups).fill(NONE);
  let edges = 0;
  for (let group = 0; group < groups; group++) {
    const first = edges;
    for (let member = memberStart[group]; member < memberStart[group + 1]; member++) {
      const vertex = members[member];
      weight[group] += fine.weight[vertex];
      for (let at = fine.start[vertex]; at < fine.start[vertex + 1]; at++) {
        const other = parent[fine.neighbour[at]];
        if (other === group) continue;
        if (edgeTo[other] < first) {
          edgeTo[other] = edges;
          neighbour[edges++] = other;
        }
        affinity[edgeTo[other]] += fine.affinity[at];
      }
    }
    start[group + 1] = edges;
  }
  return { weight, start, neighbour: neighbour.subarray(0, edges), affinity: affinity.subarray(0, edges) };
}
