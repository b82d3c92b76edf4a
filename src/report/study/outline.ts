import { firstGate, variableCount } from '../../circuit/circuit.js';
import { heightOf, type Program } from '../../compile/program.js';

/** A cluster's shape: from the bottom up, the top of each band of levels and its average width in gates. */
export type Profile = readonly (readonly [top: number, gates: number])[];

export interface Outline {
  readonly before: Profile;
  /** Without the dummies, which fill each row to `width`. */
  readonly after: Profile;
  readonly width: number;
}

const MOST_BANDS = 128;

/** The largest cluster, before and after balancing. */
export function outlineOf({ circuit, clusters, rectangles, width }: Program): Outline {
  const largest = clusters.reduce(
    (best, { gates }, at) => (gates.length > clusters[best].gates.length ? at : best),
    0,
  );
  const { fanins } = circuit;
  const first = firstGate(circuit);
  // Levels count within the cluster: what an earlier stage computed is an input to it.
  const level = new Uint32Array(variableCount(circuit));
  const widths: number[] = [];
  for (const gate of clusters[largest].gates) {
    const at = 2 * (gate - first);
    const below = Math.max(level[fanins[at] >>> 1], level[fanins[at + 1] >>> 1]);
    level[gate] = below + 1;
    widths[below] = (widths[below] ?? 0) + 1;
  }
  const { rowStart } = rectangles[largest];
  const rows = Array.from(
    { length: heightOf(rectangles[largest]) },
    (_, row) => rowStart[row + 1] - rowStart[row],
  );
  return { before: profileOf(widths), after: profileOf(rows), width };
}

function profileOf(widths: readonly number[]): Profile {
  const step = Math.max(1, Math.ceil(widths.length / MOST_BANDS));
  return Array.from({ length: Math.ceil(widths.length / step) }, (_, band) => {
    const members = widths.slice(band * step, (band + 1) * step);
    return [band * step + members.length, members.reduce((sum, gates) => sum + gates, 0) / members.length];
  });
}
