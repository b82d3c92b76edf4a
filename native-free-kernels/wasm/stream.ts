/** The one-stream kernel's entry. ../stream-code.ts describes the code that it interprets. */
import { StreamStep } from '../stream-code';
import { caseOf, eventsExceed, noteChange, runQueue } from './events';
import { SPREAD_TRUE } from './one-lane';
import { packs } from './packs';
import { draw, FIRST_LANE, firstWordKey, MOMENT } from './random';
import { indices, lookups, runWideQueue } from './tables';

export { clearChanges, takeEvents } from './events';

function spreadBits(bits: u32, address: usize): void {
  const select = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  const word = i32x4.splat(bits);
  const low = i8x16.shuffle(word, word, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  const high = i8x16.shuffle(word, word, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3);
  v128.store(address, i8x16.eq(v128.and(low, select), select));
  v128.store(address, i8x16.eq(v128.and(high, select), select), 16);
}

/** Runs one cycle and returns its terms of the digest. `vector` and `frame` are addresses, or 0. */
export function step(code: usize, seed: u32, cycle: u64, vector: usize, frame: usize): u64 {
  let sum: u64 = 0;
  let at = code;
  for (let kind = load<i32>(at); kind !== StreamStep.End; kind = load<i32>(at)) {
    const count = load<u32>(at, 4);
    at += 8;
    switch (kind) {
      case StreamStep.Inputs: {
        const key = firstWordKey(FIRST_LANE, seed, cycle);
        for (let word: u32 = 0; word * 32 < count; word++) {
          spreadBits(
            vector === 0 ? draw(key, word) : load<u32>(vector + 4 * word),
            load<u32>(at) + 32 * word,
          );
        }
        at += 4;
        break;
      }
      case StreamStep.Force:
        for (const end = at + 16 * count; at < end; at += 16) {
          store<u8>(load<u32>(at), -(load<u32>(at, 4) ^ u32(f64(cycle) >= load<f64>(at, 8))));
        }
        break;
      case StreamStep.Watch:
        for (const end = at + 12 * count; at < end; at += 12) {
          const value = u32(load<u8>(load<u32>(at))) & 1;
          noteChange(load<u32>(at, 4), value ^ load<u32>(at, 8));
          store<u32>(at, value, 8);
        }
        break;
      case StreamStep.Probe:
        for (let probe = at; frame !== 0 && probe < at + 12 * count; probe += 12) {
          store<u8>(frame + load<u32>(probe, 8), (load<u8>(load<u32>(probe)) & 1) ^ load<u8>(probe, 4));
        }
        at += 12 * count;
        break;
      case StreamStep.Observe: {
        sum = load<u64>(at);
        const end = at + 8 + 12 * count;
        for (at += 8; at < end; at += 12) sum += load<u64>(at, 4) & i64(load<i8>(load<u32>(at)));
        break;
      }
      case StreamStep.Run:
        for (const end = at + 24 * count; at < end; at += 24) {
          store<u8>(load<u32>(at, 16), -((load<u32>(at, 20) >>> inline.always(caseOf(at))) & 1));
        }
        break;
      case StreamStep.Packs:
        at = packs(at, count);
        break;
      case StreamStep.Indices:
        at = indices(at, count);
        break;
      case StreamStep.Lookups:
        at = lookups(at, count);
        break;
      case StreamStep.WideQueue:
        runWideQueue(load<u32>(at), load<u32>(at, 4));
        at += 8;
        break;
      default:
        runQueue(load<u32>(at));
        at += 4;
    }
  }
  return sum * SPREAD_TRUE * (firstWordKey(MOMENT, 0, cycle) | 1);
}

/** A few tenths of a second. A design that wakes up can take a thousand times as long as its span was sized for. */
const MOST_EVENTS: u32 = 1 << 24;

let done: u32 = 0;

/** Those of the last `advance`, which may stop early. */
export function cyclesDone(): u32 {
  return done;
}

export function advance(
  code: usize,
  seed: u32,
  firstCycle: f64,
  cycles: u32,
  vectors: usize,
  vectorSize: u32,
  frames: usize,
  frameSize: u32,
): u64 {
  let digest: u64 = 0;
  let index: u32 = 0;
  for (; index < cycles && !eventsExceed(MOST_EVENTS); index++) {
    const vector: usize = vectors === 0 ? 0 : vectors + index * vectorSize;
    digest += step(
      code,
      seed,
      u64(firstCycle) + index,
      vector,
      frames === 0 ? 0 : frames + index * frameSize,
    );
  }
  done = index;
  return digest;
}
