import { StreamStep } from '../../../native-free-kernels/stream-code.js';
import { positionKey } from '../../circuit/digest.js';
import { WordList } from '../../circuit/word-list.js';
import type { Sleep } from '../../compile/stream/idle.js';
import type { Network } from '../../compile/stream/network.js';
import { place } from '../../compile/stream/packing.js';
import type { Arena } from '../cpu/arena.js';
import type { Job } from '../engine.js';
import { PackWriter } from './pack-writer.js';
import { Sleepers } from './sleepers.js';
import { placeWide, writeLookups } from './table-writer.js';

export interface LinkedStream {
  readonly code: number;
  /** The address of each latch's byte. */
  readonly latches: Uint32Array;
  readonly sleepers: Sleepers;
}

/** Lays a network out for the one-stream kernel: level by level, first what runs every cycle, then what is awake. */
export function linkStream(
  arena: Arena,
  job: Job,
  network: Network,
  sleep: Sleep,
  packed: boolean,
): LinkedStream {
  const placement = place(network, sleep.sleeps);
  const values = arena.allocate(placement.bytes);
  const address = placement.position.map((position) => values + position);
  const firstWide = placeWide(arena, network, address);
  const sleepers = new Sleepers(arena, network, sleep, address, packed);
  const packs = packed ? new PackWriter(arena, network, address, sleepers) : undefined;
  const code = new WordList();

  emitSources(code, job, address, sleepers);
  placement.busy.forEach((busy, level) => {
    if (level === placement.busy.length - 1) emitSamples(code, job, network, address);
    if (packs && busy.length > 0) packs.write(code, busy);
    else
      emitRun(
        code,
        network,
        address,
        busy.filter((node) => sleepers.queued[node] === 0),
      );
    writeLookups(code, network, level, address, sleepers);
    if (sleepers.queues[level] !== 0) code.append([StreamStep.Queue, 0, sleepers.queues[level]]);
    if (sleepers.wideQueues[level] !== 0)
      code.append([StreamStep.WideQueue, 0, sleepers.wideQueues[level], firstWide]);
  });
  code.append([StreamStep.End]);

  const start = arena.allocate(4 * code.length);
  arena.words(start, code.length).set(code.view());
  return { code: start, latches: address.slice(network.firstLatch, network.firstOperation), sleepers };
}

function emitSources(
  code: WordList,
  { circuit, forces, traced }: Job,
  address: Uint32Array,
  sleepers: Sleepers,
): void {
  const { inputs, latches } = circuit;
  if (inputs > 0) code.append([StreamStep.Inputs, inputs, address[1]]);
  code.append([StreamStep.Force, forces.length]);
  for (const { input, level, until } of forces) {
    code.append([address[1 + input], level, ...new Uint32Array(Float64Array.of(until).buffer)]);
  }
  const watched = new Uint32Array(inputs)
    .map((_, input) => 1 + input)
    .filter((node) => sleepers.wakeList(node) !== 0);
  code.append([StreamStep.Watch, watched.length]);
  for (const node of watched) code.append([address[node], sleepers.wakeList(node), 0]);
  if (!traced) return;
  code.append([StreamStep.Probe, latches + inputs]);
  for (let latch = 0; latch < latches; latch++) code.append([address[1 + inputs + latch], 0, latch]);
  for (let input = 0; input < inputs; input++) code.append([address[1 + input], 0, latches + input]);
}

function emitSamples(
  code: WordList,
  { circuit, traced }: Job,
  { observed }: Network,
  address: Uint32Array,
): void {
  const keys = new BigUint64Array(1 + observed.length);
  const halves = new Uint32Array(keys.buffer);
  for (let position = 0; position < keys.length; position++) halves.set(positionKey(position), 2 * position);
  // An inverted literal adds its key when its node is 0, and takes it away again when the node is 1.
  observed.forEach((literal, index) => {
    if ((literal & 1) === 0) return;
    keys[0] += keys[1 + index];
    keys[1 + index] *= -1n;
  });
  code.append([StreamStep.Observe, observed.length, halves[0], halves[1]]);
  for (const [index, literal] of observed.entries()) {
    code.append([address[literal >>> 1], halves[2 * index + 2], halves[2 * index + 3]]);
  }
  if (!traced) return;
  code.append([StreamStep.Probe, observed.length]);
  for (const [index, literal] of observed.entries()) {
    code.append([address[literal >>> 1], literal & 1, circuit.latches + circuit.inputs + index]);
  }
}

function emitRun(
  code: WordList,
  { operands, truth }: Network,
  address: Uint32Array,
  nodes: Uint32Array,
): void {
  if (nodes.length > 0) code.append([StreamStep.Run, nodes.length]);
  for (const node of nodes) {
    for (let at = 4 * node; at < 4 * node + 4; at++) code.push(address[operands[at]]);
    code.push(address[node]);
    code.push(truth[node]);
  }
}
