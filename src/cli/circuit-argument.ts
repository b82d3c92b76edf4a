import type { Command } from 'commander';
import type { ReadOptions } from '../formats/readers.js';
import { repeated } from './arguments.js';
import { warn } from './output.js';

/** The flags that say how to read a circuit. Every command that reads one has them. */
export interface ReadFlags {
  readonly top?: string;
  readonly source?: readonly string[];
  readonly include?: readonly string[];
  readonly define?: readonly (readonly [name: string, value: string])[];
}

export function withReadFlags(command: Command): Command {
  const heading = 'Reading Verilog:';
  const flag = (flags: string, description: string) =>
    command.createOption(flags, description).helpGroup(heading);
  return command
    .addOption(flag('--top <module>', 'the top module, or the top model of a BLIF file'))
    .addOption(
      flag('--source <file>', 'a further file of the design; repeatable').argParser(repeated(String)),
    )
    .addOption(
      flag('-I, --include <folder>', 'where to find included files; repeatable').argParser(repeated(String)),
    )
    .addOption(
      flag('-D, --define <name[=value]>', 'a macro, 1 by default; repeatable').argParser(repeated(macro)),
    );
}

export function readOptions({ top, source, include, define = [] }: ReadFlags): ReadOptions {
  return {
    onWarning: warn,
    top,
    sources: source,
    includePaths: include,
    defines: Object.fromEntries(define),
  };
}

function macro(text: string): [name: string, value: string] {
  const equals = text.indexOf('=');
  return equals < 0 ? [text, '1'] : [text.slice(0, equals), text.slice(equals + 1)];
}
