import { Gate, INVERTED, WIDTH } from '../netlist/gates.js';
import type { Netlist } from '../netlist/netlist.js';
import type { Statements } from '../netlist/statements.js';
import { describeByte } from '../text.js';

const [DASH, DOT, ZERO, ONE] = Buffer.from('-.01');

/** Reads `.names` and its rows. Leaves `source` on the next command, and says whether there is one. */
export function readCover(source: Statements, netlist: Netlist): boolean {
  const { gates } = netlist;
  const width = source.words - 2;
  if (width < 0) throw source.unexpected(1, 'the net that .names drives');
  const gate = netlist.beginGate(netlist.net(width + 1), Gate.cover, width);
  for (let word = 1; word <= width; word++) gates.push(netlist.net(word));
  const cubes = gates.length;
  gates.push(0);
  while (source.next()) {
    if (source.first(0) === DOT) return true;
    const kind =
      readRow(source, netlist, gates.words[gate + WIDTH]) === ONE ? Gate.cover : Gate.cover | INVERTED;
    if (gates.words[cubes]++ > 0 && kind !== gates.words[gate]) {
      throw source.error('the cover mixes rows for 1 and rows for 0');
    }
    gates.words[gate] = kind;
  }
  return false;
}

/** Adds a row's cube and returns its output character. A continued line may split the cube anywhere. */
function readRow(source: Statements, { gates }: Netlist, width: number): number {
  const last = source.words - 1;
  const size = gates.length;
  gates.push(0);
  let position = 0;
  for (let word = 0; word < last; word++) {
    for (let at = source.start(word); at < source.end(word); at++, position++) {
      const byte = source.bytes[at];
      if (byte === ZERO || byte === ONE) gates.push(2 * position + (ONE - byte));
      else if (byte !== DASH) throw source.error(`expected 0, 1 or - in a cube, found ${describeByte(byte)}`);
    }
  }
  gates.words[size] = gates.length - size - 1;
  const output = source.first(last);
  if ((output !== ZERO && output !== ONE) || source.end(last) - source.start(last) > 1) {
    throw source.unexpected(last, "a row that ends in the output's value, 0 or 1");
  }
  if (position !== width)
    throw source.error(`the cube has ${position} columns, but .names has ${width} inputs`);
  return output;
}
