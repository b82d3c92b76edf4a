/** Writers hand over a file in pieces, so that memory does not grow with the circuit. */
export type Chunks = Iterable<Uint8Array | string>;

/** What a writer is told besides the circuit. */
export interface Target {
  /** A plain identifier for the model, module or graph. */
  readonly name: string;
  readonly warn: (message: string) => void;
}

export const SIGNATURE = 'Written by conesim';

const CHUNK_CHARACTERS = 2 ** 18;

/** The text of `count` items, joined into pieces large enough to write. */
export function* textOf(count: number, item: (index: number) => string): Generator<string> {
  let text = '';
  for (let index = 0; index < count; index++) {
    text += item(index);
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = '';
  }
  if (text !== '') yield text;
}

/** Keeps a user's text from ending the line that it is written on. */
export function oneLine(text: string): string {
  return text.replace(/[\r\n\0]/g, ' ');
}

/** The opening comment of a text netlist, each line behind `marker`. */
export function heading(marker: string, comments: readonly string[]): string {
  // A last backslash would continue the comment in some readers.
  return [SIGNATURE, ...comments]
    .map((line) => `${marker} ${oneLine(line).replace(/\\\s*$/, '\\.')}\n`)
    .join('');
}
