/**
 * AIGER 1.9 witnesses: a status, the properties, the first state, a line of inputs a cycle, and a `.`.
 * ABC's `write_cex -a` leaves out the status and the properties, and ends with `# DONE`.
 */
import type { Circuit } from '../circuit/circuit.js';
import { badLiterals, formatProperty, type Property } from '../circuit/properties.js';
import { inputError } from '../error.js';
import { plural } from '../report/text.js';
import { decompress } from './compression.js';
import { inputLabel, readBytes } from './files.js';
import { asBuffer, describeByte, lineEnd, nextLine, toUtf8 } from './text.js';

/** The value x, beside 0 and 1. */
export const X = 2;

/** By the digit on a witness's first line. Only `fails` comes with a trace. */
const STATUSES = ['holds', 'fails', 'unknown'] as const;

export interface Witness {
  readonly status: (typeof STATUSES)[number];
  /** Empty where the file names none, as ABC's does: the claim is then that some bad state is reached. */
  readonly properties: readonly Property[];
  /** 0, 1 or X for each latch. */
  readonly initial: Uint8Array;
  readonly cycles: number;
  /** 0, 1 or X for each input of each cycle: `vectors[cycle * inputs + input]`. */
  readonly vectors: Uint8Array;
}

/** Reads all the witnesses of a path (`-` is standard input) or of a file's bytes. There is at least one. */
export async function readWitnesses(source: string | Uint8Array, circuit: Circuit): Promise<Witness[]> {
  const file = typeof source === 'string' ? inputLabel(source) : '<bytes>';
  const bytes = typeof source === 'string' ? await readBytes(source) : source;
  return new Parser(toUtf8(await decompress(bytes, file)), file, circuit).witnesses();
}

/** A witness's text, line by line. It must name a property. */
export function* writeWitness({ status, properties, initial, cycles, vectors }: Witness): Generator<string> {
  const line = (values: Uint8Array): string =>
    `${asBuffer(values.map((value) => '01x'.charCodeAt(value))).toString('latin1')}\n`;
  yield `${STATUSES.indexOf(status)}\n${properties.map(formatProperty).join('')}\n`;
  if (status === 'fails') {
    yield line(initial);
    const inputs = vectors.length / cycles;
    for (let cycle = 0; cycle < cycles; cycle++) {
      yield line(vectors.subarray(cycle * inputs, (cycle + 1) * inputs));
    }
  }
  yield '.\n';
}

/** A line in lower case and without spaces. */
interface Line {
  readonly text: string;
  readonly number: number;
}

/** Drops comments, and turns ABC's `# DONE`, which shares a line with the last vector, into a line `#`. */
function* linesOf(bytes: Buffer): Generator<Line> {
  for (let at = 0, number = 1; at < bytes.length; number++) {
    const end = lineEnd(bytes, at);
    const line = bytes.toString('latin1', at, end).replace(/[ \t]+/g, '');
    const [text, remark] = line.replace(/[A-Z]/g, (letter) => letter.toLowerCase()).split('#', 2);
    at = nextLine(bytes, end);
    // Model checkers report their progress on lines such as `u12`.
    if (text[0] === 'c' || text[0] === 'u') continue;
    if (text !== '' || remark === undefined || remark === 'done') yield { text, number };
    if (remark === 'done') yield { text: '#', number };
  }
}

class Parser {
  private readonly lines: Line[];
  private readonly file: string;
  private readonly circuit: Circuit;
  private at = 0;

  constructor(bytes: Uint8Array, file: string, circuit: Circuit) {
    this.lines = [...linesOf(asBuffer(bytes))];
    this.file = file;
    this.circuit = circuit;
  }

  witnesses(): Witness[] {
    const witnesses: Witness[] = [];
    while (this.filled(this.at) < this.lines.length) {
      witnesses.push(this.isAbc() ? { status: 'fails', properties: [], ...this.trace() } : this.witness());
    }
    if (witnesses.length === 0) this.fail('the file holds no witness');
    return witnesses;
  }

  /** A first state of one latch looks like a status, so the way that the trace ends decides. */
  private isAbc(): boolean {
    for (let at = this.at; at < this.lines.length; at++) {
      if (/^[bj.#]/.test(this.lines[at].text)) return this.lines[at].text === '#';
    }
    return false;
  }

  private witness(): Witness {
    const digit = this.take('a status');
    if (!/^[012]$/.test(digit)) this.fail("expected a status of 0, 1 or 2, or a trace that ends in '# DONE'");
    const status = STATUSES[Number(digit)];
    const properties = this.properties();
    if (status === 'fails') return { status, properties, ...this.trace() };
    if (this.filled(this.at) < this.lines.length && this.take("'.'") !== '.') {
      this.fail(`expected '.', since status ${digit} has no trace`);
    }
    return { status, properties, initial: new Uint8Array(), cycles: 0, vectors: new Uint8Array() };
  }

  private properties(): Property[] {
    const text = this.take('properties such as b0 or j0');
    if (text.replace(/[bj]\d+/g, '') !== '') this.fail('expected properties such as b0 or j0');
    return Array.from(text.matchAll(/([bj])(\d+)/g), ([name, letter, digits]): Property => {
      const kind = letter === 'b' ? 'bad' : 'justice';
      const count = (kind === 'bad' ? badLiterals(this.circuit) : this.circuit.justice).length;
      if (Number(digits) < count) return { kind, index: Number(digits) };
      const has = plural(count, `${kind} property`, `${kind} properties`);
      return this.fail(`there is no ${name.slice(0, 20)}: the circuit has ${has}`);
    });
  }

  private trace(): Pick<Witness, 'initial' | 'cycles' | 'vectors'> {
    const { inputs, latches } = this.circuit;
    if (latches === 0 && this.lines[this.at]?.text === '') this.at++;
    const initial = this.values(latches > 0 ? this.take('the first state') : '', latches, 'latch', 'latches');
    const rows: Uint8Array[] = [];
    while (this.at < this.lines.length) {
      const { text } = this.lines[this.at++];
      if (text === '.' || text === '#') break;
      // A blank line is a cycle only when there is no input to give a value.
      if (text !== '' || inputs === 0) rows.push(this.values(text, inputs, 'input', 'inputs'));
    }
    return { initial, cycles: rows.length, vectors: new Uint8Array(Buffer.concat(rows)) };
  }

  private values(text: string, count: number, noun: string, nouns: string): Uint8Array {
    const wrong = text.search(/[^01x]/);
    if (wrong >= 0) {
      this.fail(`expected 0, 1 or x for ${noun} ${wrong}, found ${describeByte(text.charCodeAt(wrong))}`);
    }
    if (text.length !== count) this.fail(`${plural(text.length, 'value')} for ${plural(count, noun, nouns)}`);
    return new Uint8Array(count).map((_, at) => '01x'.indexOf(text[at]));
  }

  /** The first line from `from` on that is not blank. */
  private filled(from: number): number {
    let at = from;
    while (this.lines[at]?.text === '') at++;
    return at;
  }

  private take(expected: string): string {
    this.at = this.filled(this.at);
    if (this.at === this.lines.length) this.fail(`expected ${expected}, found the end of the file`);
    return this.lines[this.at++].text;
  }

  /** Blames the line that was taken last. */
  private fail(cause: string): never {
    throw inputError(this.file, { line: this.lines[this.at - 1]?.number ?? 1 }, cause);
  }
}
