import type { Circuit } from '../circuit/circuit.js';
import { inputError } from '../error.js';
import { isAiger, readAiger } from './aiger/read.js';

export interface ReadOptions {
  /** Receives each warning as one line. */
  readonly onWarning?: (message: string) => void;
}

interface Reader {
  readonly name: string;
  /** Used only for a file that no reader knows by its content. */
  readonly extensions: readonly string[];
  recognises(bytes: Uint8Array): boolean;
  read(bytes: Uint8Array, file: string, options: ReadOptions): Circuit | Promise<Circuit>;
}

const READERS: readonly Reader[] = [
  { name: 'AIGER', extensions: ['.aig', '.aag'], recognises: isAiger, read: readAiger },
];

/** Reads a netlist in any format from its uncompressed bytes. `file` names it in messages. */
export async function readNetlist(
  bytes: Uint8Array,
  file: string,
  options: ReadOptions = {},
): Promise<Circuit> {
  const plainName = file.toLowerCase().replace(/\.(gz|xz)$/, '');
  const reader =
    READERS.find(({ recognises }) => recognises(bytes)) ??
    READERS.find(({ extensions }) => extensions.some((extension) => plainName.endsWith(extension)));
  if (reader && bytes.length > 0) return reader.read(bytes, file, options);
  const formats = READERS.map(({ name }) => name).join(', ');
  const cause = bytes.length === 0 ? 'the file is empty' : `not a circuit in a known format (${formats})`;
  throw inputError(file, { line: 1 }, cause);
}
