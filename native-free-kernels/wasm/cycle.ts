/** The kernel's entry: it interprets a worker's code (see ../code.ts) once a cycle. Each thread has its own instance. */
import { Step } from '../code';
import { arrive, wait } from './barrier';
import { gates } from './gates';
import * as many from './many-lanes';
import * as one from './one-lane';
import { beginWatch, endWatch } from './watch';

export { join, waitedMilliseconds } from './barrier';
// Exported so that it stays a function: the engine swaps in optimised code only between calls.
export { gates };

const ONE_LANE = SLOT < 16;

let seed: u32 = 0;
/** This cycle's stimulus, or 0 for random. */
let vector: usize = 0;
/** This cycle's frame, or 0 for no trace. */
let frame: usize = 0;
let traceLane: u32 = 0;
let digest: u64 = 0;
/** Counts this worker's cycles, across tiles and spans, to choose among the two mailboxes. */
let turn: u32 = 0;

function inputs(slots: usize, count: u32, cycle: u64, firstWord: u32): void {
  if (vector !== 0 && ONE_LANE) one.fill(slots, count, vector);
  else if (vector !== 0) many.fill(slots, count, vector);
  else if (ONE_LANE) one.randomInputs(slots, count, seed, cycle);
  else many.randomInputs(slots, count, seed, cycle, firstWord);
}

function force(base: usize, start: usize, count: u32, cycle: u64): void {
  for (let at = start; at < start + 16 * count; at += 16) {
    const value = f64(cycle) < load<f64>(at, 8) === (load<u32>(at, 4) !== 0);
    if (ONE_LANE) one.set(load<u32>(at), value);
    else many.set(base + load<u32>(at), value);
  }
}

function probe(base: usize, start: usize, count: u32): void {
  const row = frame;
  const lane = traceLane;
  for (let at = start; at < start + 8 * count; at += 8) {
    const operand = load<u32>(at);
    store<u8>(row + load<u32>(at, 4), ONE_LANE ? one.bit(operand) : many.bit(base, operand, lane));
  }
}

/** Runs one cycle of one tile. False if the run was aborted. */
export function step(code: usize, base: usize, firstWord: u32, cycle: u64): bool {
  turn ^= 4;
  let at = code;
  while (true) {
    if (load<i32>(at) < Step.Inputs) at = gates(base, at);
    const kind = load<i32>(at);
    const count = load<u32>(at, 4);
    at += 8;
    switch (kind) {
      case Step.Inputs:
        inputs(base + load<u32>(at), count, cycle, firstWord);
        at += 4;
        break;
      case Step.Force:
        force(base, at, count, cycle);
        at += 16 * count;
        break;
      case Step.Probe:
        if (frame !== 0) probe(base, at, count);
        at += 8 * count;
        break;
      case Step.ProbeRows:
        if (frame !== 0) one.probeRows(at, count, frame);
        at += 24 * count;
        break;
      case Step.Observe:
        digest += ONE_LANE ? one.observe(at, count, cycle) : many.observe(base, at, count, cycle, firstWord);
        at += 12 * count;
        break;
      case Step.Send:
        if (ONE_LANE) one.send(at + 8, count, load<u32>(at + turn));
        else many.send(base, at + 8, count, load<u32>(at + turn));
        at += 8 + 4 * count;
        break;
      case Step.Receive:
        if (ONE_LANE) one.fill(load<u32>(at, 8), count, load<u32>(at + turn));
        else many.receive(base + load<u32>(at, 8), count, load<u32>(at + turn));
        at += 12;
        break;
      case Step.Arrive:
        arrive();
        break;
      case Step.Wait:
        if (!wait()) return false;
        break;
      case Step.BeginWatch:
        if (COVERAGE) beginWatch(base, load<u32>(at), load<u32>(at, 4), count);
        at += 8;
        break;
      case Step.EndWatch:
        if (COVERAGE) endWatch(count);
        break;
      default:
        return true;
    }
  }
}

let vectors: usize = 0;
let vectorSize: u32 = 0;
let frames: usize = 0;
let frameSize: u32 = 0;

export function setStimulus(randomSeed: u32, address: usize, bytesPerCycle: u32): void {
  seed = randomSeed;
  vectors = address;
  vectorSize = bytesPerCycle;
}

export function setTrace(address: usize, bytesPerCycle: u32, lane: u32): void {
  frames = address;
  frameSize = bytesPerCycle;
  traceLane = lane;
}

/** Runs a span of cycles on one tile and returns their terms of the digest. */
export function advance(code: usize, base: usize, firstWord: u32, firstCycle: f64, cycles: u32): u64 {
  digest = 0;
  for (let index: u32 = 0; index < cycles; index++) {
    vector = vectors === 0 ? 0 : vectors + index * vectorSize;
    frame = frames === 0 ? 0 : frames + index * frameSize;
    if (!step(code, base, firstWord, u64(firstCycle) + index)) break;
  }
  return digest;
}
