import type { Circuit } from '../circuit/circuit.js';
import { circuitOf, type Program } from '../compile/program.js';
import { decompress } from './compression.js';
import { inputLabel, readBytes } from './files.js';
import { type ReadOptions, readNetlist } from './readers.js';

/** Reads a circuit from a path (`-` is standard input) or from a file's bytes, compressed or not. */
export async function load(source: string | Uint8Array, options: ReadOptions = {}): Promise<Circuit> {
  return circuitOf(await loadSource(source, options));
}

/** As `load`, but a compiled circuit keeps its program. */
export async function loadSource(
  source: string | Uint8Array,
  options: ReadOptions = {},
): Promise<Circuit | Program> {
  const file = typeof source === 'string' ? inputLabel(source) : '<bytes>';
  const bytes = typeof source === 'string' ? await readBytes(source) : source;
  return readNetlist(await decompress(bytes, file), file, options);
}
