/** Compiles the AssemblyScript kernel in wasm/ into dist/wasm/, once for each slot size. `npm run build` runs it. */
import { mkdirSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { SLOT_SIZES } from './slot-sizes.js';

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
];

async function build(entry: string, name: string, slotSize: number): Promise<void> {
  const source = `native-free-kernels/wasm/${entry}.ts`;
  const args = [source, '-o', `dist/wasm/${name}.wasm`, '--use', `SLOT=${slotSize}`, ...FLAGS];
  const { error } = await asc.main(args, { stderr: process.stderr });
  if (error) throw error;
}

mkdirSync('dist/wasm', { recursive: true });
for (const size of SLOT_SIZES) await build('cycle', `cycle-${size}`, size);
