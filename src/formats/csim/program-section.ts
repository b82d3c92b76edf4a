/** The PROG section: all that the compiler made, which a release may lay out as it likes. */
import type { Circuit } from '../../circuit/circuit.js';
import { MOST_CLUSTERS, programFault } from '../../compile/check.js';
import type { Method, Program } from '../../compile/program.js';
import { listOf, type Pieces, type WordReader, wordsOf } from './words.js';

/**
 * Raise this with any change to what follows it in the section, to the numbers or meaning of the Shapes, or to what
 * `programFault` demands. Files of another layout are then compiled anew from their circuit.
 */
export const LAYOUT = 1;

const METHOD_BY_NUMBER: readonly Method[] = ['fast', 'paper'];

export function writeProgram({ method, width, clusters, rectangles, tables }: Program): Pieces {
  return [
    wordsOf(LAYOUT, METHOD_BY_NUMBER.indexOf(method), width, clusters.length),
    ...clusters.flatMap(({ stage, sinks, gates }, index) => [
      wordsOf(stage),
      ...[sinks, gates, rectangles[index].rowStart, rectangles[index].gates, tables[index]].flatMap(listOf),
    ]),
  ];
}

/** Nothing if the layout is another release's. */
export function readProgram(reader: WordReader, circuit: Circuit): Program | undefined {
  if (reader.word() !== LAYOUT) return undefined;
  const [method, width, count] = reader.take(3);
  if (method >= METHOD_BY_NUMBER.length) throw reader.error(`there is no method ${method}`);
  if (count > MOST_CLUSTERS) throw reader.error(`${count} clusters are too many`, 2);
  const parts = Array.from({ length: count }, () => ({
    cluster: { stage: reader.word(), sinks: reader.list(), gates: reader.list() },
    rectangle: { rowStart: reader.list(), gates: reader.list() },
    table: reader.list(),
  }));
  reader.end();
  const program = {
    circuit,
    method: METHOD_BY_NUMBER[method],
    width,
    clusters: parts.map(({ cluster }) => cluster),
    rectangles: parts.map(({ rectangle }) => rectangle),
    tables: parts.map(({ table }) => table),
  };
  const fault = programFault(program);
  if (fault) throw reader.errorAt(0, `the program that starts here is invalid: ${fault}`);
  return program;
}
