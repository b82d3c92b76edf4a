import { type Figure, ratioOf } from '../../src/report/measure.js';
import { circuitPath, resetsOf, WORKLOADS } from './corpus.js';
import { Field, SEQUENTIAL, TWO_BY_CLUSTERS } from './field.js';
import { medianOf, type Pace, race } from './rounds.js';
import { announce, microseconds, printTable, type Row, withSpread } from './tables.js';

/** Prints one stream on two threads against `sequential`. Gives each circuit's speedups, in the order of WORKLOADS. */
export async function clusterSpeedups(names: readonly string[], pace: Pace): Promise<Figure[][]> {
  const rows: Row[] = [];
  const speedups = names.map((): Figure[] => []);
  for (const [index, name] of names.entries()) {
    announce(`clusters split, ${name}`);
    await Field.on(circuitPath(name), async (field) => {
      for (const workload of WORKLOADS) {
        const options = { reset: resetsOf(name, workload) };
        const runners = [
          await field.engine(SEQUENTIAL, options),
          await field.engine(TWO_BY_CLUSTERS, options),
        ];
        const [one, two] = await race(runners, pace);
        const speedup = ratioOf(one, two);
        speedups[index].push(speedup);
        rows.push([
          name,
          workload,
          microseconds(medianOf(one)),
          microseconds(medianOf(two)),
          withSpread(speedup),
        ]);
      }
    });
  }
  const header = ['Circuit', 'Workload', '`sequential`', 'Two threads', 'Speedup'];
  printTable('One stream, clusters split, in µs a cycle.', header, rows);
  return speedups;
}
