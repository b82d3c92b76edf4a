/** Compiles the AssemblyScript kernel in wasm/ into dist/wasm/, once for each slot size. `npm run build` runs it. */
import { mkdirSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { SLOT_SIZES } from './slot-sizes.js';

/** Each entry in wasm/, and the slot sizes that it is built for. */
const ENTRIES: Record<string, readonly number[]> = {
  cycle: SLOT_SIZES,
  'hunt-graph': [32],
  segments: [32],
  stream: [1],
};

const FLAGS = [
  ...['--enable', 'simd,threads', '--runtime', 'stub', '--use', 'abort='],
  ...[
    '--importMemory',
    '--sharedMemory',
    '--noExportMemory',
    '--initialMemory',
    '1',
    '--maximumMemory',
    '65536',
  ],
  ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert'],
  // It warns of vectors in any exported signature, though none here crosses to the host.
  ...['--disableWarning', '112'],
];

async function build(entry: string, name: string, slotSize: number): Promise<void> {
  const source = `native-free-kernels/wasm/${entry}.ts`;
  const args = [source, '-o', `dist/wasm/${name}.wasm`, '--use', `SLOT=${slotSize}`, ...FLAGS];
  const { error } = await asc.main(args, { stderr: process.stderr });
  if (error) throw error;
}

mkdirSync('dist/wasm', { recursive: true });
for (const [entry, sizes] of Object.entries(ENTRIES)) {
  for (const size of sizes) await build(entry, `${entry}-${size}`, size);
}
