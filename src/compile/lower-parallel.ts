import { type Circuit, emptyNames } from '../circuit/circuit.js';
import { usableCores } from '../machine.js';
import { share, startPool, workerFailure } from '../pool.js';
import type { Fusion } from './fuse.js';
import { findExports, Lowering, lower } from './lower.js';
import type { Cluster, Partition, Table } from './program.js';

/** Below this, starting workers takes longer than they save. */
const PARALLEL_FROM_GATES = 2_000_000;

interface Task {
  readonly circuit: Circuit;
  readonly fusion: Fusion;
  readonly exported: Uint8Array;
  readonly cluster: Cluster;
}

/** Gives the same tables as `lower`, made on several threads where the circuit is large. */
export async function lowerInParallel(
  partition: Partition,
  fusion: Fusion,
  threads = partition.circuit.ands < PARALLEL_FROM_GATES ? 1 : usableCores(),
): Promise<Table[]> {
  const { circuit, clusters } = partition;
  if (Math.min(threads, clusters.length) === 1) return lower(partition, fusion);
  const common = {
    circuit: { ...circuit, fanins: share(circuit.fanins), next: share(circuit.next), names: emptyNames() },
    fusion: share(fusion),
    exported: share(findExports(partition, fusion)),
  };
  const pool = await startPool('compile/lower-parallel.js', Math.min(threads, clusters.length));
  try {
    return await Promise.all(
      clusters.map((cluster) => {
        const gates = cluster.gates.slice();
        return pool.run({ ...common, cluster: { ...cluster, gates } } satisfies Task, {
          transferList: [gates.buffer],
        });
      }),
    );
  } catch (error) {
    throw workerFailure(error);
  } finally {
    await pool.destroy();
  }
}

/** A worker serves one partition, and keeps its scratch space from cluster to cluster. */
let lowering: Lowering | undefined;

export default async function lowerCluster({ circuit, fusion, exported, cluster }: Task): Promise<unknown> {
  lowering ??= new Lowering(circuit, fusion, exported);
  return (await import('piscina')).move(lowering.table(cluster) as Uint32Array<ArrayBuffer>);
}
