import { type Command, Option } from 'commander';
import { ENGINE_CHOICES, MAX_THREADS, SPLITS } from '../engines/engines.js';
import { count } from './arguments.js';

/** The flags that make up `EngineOptions`. */
export function withEngineFlags(command: Command): Command {
  return command
    .addOption(new Option('--engine <name>', 'what runs it (default: auto)').choices(ENGINE_CHOICES))
    .option('--threads <n>', 'the most threads to use (default: all usable cores)', count(1, MAX_THREADS))
    .addOption(new Option('--split <what>', 'what the threads divide among them').choices(SPLITS));
}
