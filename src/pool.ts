import type { Piscina } from 'piscina';
import { ConesimError, messageOf } from './error.js';
import { packageFile } from './package.js';

/** Starts exactly `threads` workers on a built module under src/, such as `engines/cpu/worker.js`. */
export async function startPool(module: string, threads: number): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  const pool = new Piscina({
    filename: packageFile(`dist/src/${module}`),
    minThreads: threads,
    maxThreads: threads,
    // Flags of the host program, such as --input-type or a loader, are not for these workers.
    execArgv: [],
    recordTiming: false,
  });
  // A worker's failure also rejects its task, and is reported there.
  pool.on('error', () => {});
  return pool;
}

export function workerFailure(error: unknown): ConesimError {
  return new ConesimError('ENGINE_FAILED', `a worker thread failed: ${messageOf(error)}`, { cause: error });
}

/** The array itself if workers can already see it, else a copy that they can. */
export function share<T extends Uint8Array | Uint32Array>(array: T): T {
  if (array.buffer instanceof SharedArrayBuffer) return array;
  const copy = new (array.constructor as new (buffer: SharedArrayBuffer) => T)(
    new SharedArrayBuffer(array.byteLength),
  );
  copy.set(array);
  return copy;
}
