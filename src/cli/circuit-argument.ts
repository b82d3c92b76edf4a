import type { Command } from 'commander';
import type { ReadOptions } from '../formats/readers.js';
import { warn } from './output.js';

/** The flags that say how to read a circuit. Every command that reads one has them. */
export type ReadFlags = object;

export function withReadFlags(command: Command): Command {
  return command;
}

export function readOptions(_flags: ReadFlags): ReadOptions {
  return { onWarning: warn };
}
