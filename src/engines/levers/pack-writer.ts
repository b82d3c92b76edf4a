import { StreamStep } from '../../../native-free-kernels/stream-code.js';
import type { WordList } from '../../circuit/word-list.js';
import type { Network } from '../../compile/stream/network.js';
import { operandIn, PACK, type Placement, truthByColumn } from '../../compile/stream/packing.js';
import type { Arena } from '../cpu/arena.js';
import type { Sleepers } from './sleepers.js';

/** In a shuffle, a byte that takes nothing from this vector. */
const NOTHING = 0x80;

/** Writes the Gather and Packs steps of one level after another. */
export class PackWriter {
  private readonly arena: Arena;
  private readonly network: Network;
  private readonly placement: Placement;
  private readonly address: Uint32Array;
  private readonly sleepers: Sleepers;
  /** Where a level's gathered columns go. */
  private readonly scratch: number;
  /** By a truth table and an order of columns: the table in that order. There are few of each. */
  private readonly permuted = new Map<number, number>();

  constructor(
    arena: Arena,
    network: Network,
    placement: Placement,
    address: Uint32Array,
    sleepers: Sleepers,
  ) {
    this.arena = arena;
    this.network = network;
    this.placement = placement;
    this.address = address;
    this.sleepers = sleepers;
    this.scratch = arena.allocate(
      4 * placement.busy.reduce((most, { length }) => Math.max(most, length + PACK), 0),
    );
  }

  write(code: WordList, nodes: Uint32Array): void {
    const gathered = new Map<string, { target: number; parts: number[] }>();
    const columnAddress = (pack: Uint32Array, column: number): number => {
      const sources = pack.map(
        (node) => this.network.operands[4 * node + operandIn(this.placement.columns[node], column)],
      );
      const direct = this.inPlace(sources);
      if (direct !== undefined) return direct;
      const key = sources.join();
      const entry = gathered.get(key) ?? {
        target: this.scratch + PACK * gathered.size,
        parts: this.shuffles(sources),
      };
      gathered.set(key, entry);
      return entry.target;
    };
    const packs: number[] = [];
    for (let first = 0; first < nodes.length; first += PACK) {
      const pack = nodes.subarray(first, first + PACK);
      for (let column = 0; column < 4; column++) packs.push(columnAddress(pack, column));
      packs.push(this.address[pack[0]], this.wakeLists(pack), ...this.truthTables(pack));
    }

    if (gathered.size > 0) code.append([StreamStep.Gather, gathered.size]);
    for (const { target, parts } of [...gathered.values()].sort((a, b) => a.parts.length - b.parts.length)) {
      code.append([target, parts.length / 5, ...parts]);
    }
    code.append([StreamStep.Packs, Math.ceil(nodes.length / PACK)]);
    code.append(packs);
  }

  /** The vector that already holds these values in these lanes, if any. Lanes with no operand must read 0. */
  private inPlace(sources: Uint32Array): number | undefined {
    const { address } = this;
    if (sources.every((source) => source === 0)) return address[0];
    const start = address[sources[0]];
    return start % PACK === 0 && sources.every((source, lane) => address[source] === start + lane)
      ? start
      : undefined;
  }

  /** Five words for each vector that the values lie in: its address, and which byte each lane takes. */
  private shuffles(sources: Uint32Array): number[] {
    const vectors: number[] = [];
    const patterns = new Uint8Array(PACK * PACK).fill(NOTHING);
    sources.forEach((source, lane) => {
      if (source === 0) return;
      const byte = this.address[source] % PACK;
      const vector = this.address[source] - byte;
      if (!vectors.includes(vector)) vectors.push(vector);
      patterns[PACK * vectors.indexOf(vector) + lane] = byte;
    });
    const words = new Uint32Array(patterns.buffer);
    return vectors.flatMap((vector, part) => [vector, ...words.subarray(4 * part, 4 * part + 4)]);
  }

  private truthTables(pack: Uint32Array): Uint32Array {
    const bytes = new Uint8Array(2 * PACK);
    pack.forEach((node, lane) => {
      const [truth, columns] = [this.network.truth[node], this.placement.columns[node]];
      const table = this.permuted.get(256 * truth + columns) ?? truthByColumn(truth, columns);
      this.permuted.set(256 * truth + columns, table);
      bytes[lane] = table;
      bytes[PACK + lane] = table >> 8;
    });
    return new Uint32Array(bytes.buffer);
  }

  private wakeLists(pack: Uint32Array): number {
    const lists = pack.map((node) => this.sleepers.wakeList(node));
    const mask = lists.reduce((bits, list, lane) => bits | (Number(list !== 0) << lane), 0);
    if (mask === 0) return 0;
    const address = this.arena.allocate(4 + 4 * PACK);
    this.arena.words(address, 1 + PACK).set([mask, ...lists]);
    return address;
  }
}
