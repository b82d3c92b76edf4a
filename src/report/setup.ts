import type { Setup } from '../engines/engine.js';
import { plural } from './text.js';

/** An engine and how it ran, in a few words. */
export function describeSetup({ engine, threads, split }: Setup): string {
  return engine === 'threads' ? `${plural(threads, 'thread')}, ${split} split` : engine;
}
