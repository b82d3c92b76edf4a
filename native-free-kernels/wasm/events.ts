/**
 * Sleeping operations. Whether a value changed, and whether its reader is already awake, are as good as random, so
 * nothing here branches on either: an entry is always written, and the end of its list moves on or stays.
 */
import { ASLEEP, QUEUE, WAKE_LIST } from '../stream-code';

/** The wake lists of values that changed since the last queue was run. */
let changes: usize = 0;
let changesEnd: usize = 0;

let awakeBytes: u64 = 0;

/** The operations that queues have run since the last call. */
export function takeEvents(): f64 {
  const events = f64(awakeBytes >> 2);
  awakeBytes = 0;
  return events;
}

export function eventsExceed(count: u32): bool {
  return awakeBytes > u64(count) << 2;
}

export function clearChanges(address: usize): void {
  changes = changesEnd = address;
}

export function noteChange(wakeList: u32, changed: u32): void {
  store<u32>(changesEnd, wakeList);
  changesEnd += changed << 2;
}

/** An operation's four operands as an index into its truth table. */
export function caseOf(operation: usize): u32 {
  const low = (u32(load<u8>(load<u32>(operation))) & 1) | (u32(load<u8>(load<u32>(operation, 4))) & 2);
  return low | (u32(load<u8>(load<u32>(operation, 8))) & 4) | (u32(load<u8>(load<u32>(operation, 12))) & 8);
}

function wakeReaders(): void {
  const end = changesEnd;
  for (let change = changes; change < end; change += 4) {
    let list = load<u32>(change);
    for (let record = load<u32>(list); record !== 0; record = load<u32>(list)) {
      const queue = load<u32>(record, QUEUE);
      const last = load<u32>(queue);
      store<u32>(last, record);
      store<u32>(queue, last + load<u32>(record, ASLEEP));
      store<u32>(record, 0, ASLEEP);
      list += 4;
    }
  }
}

/** Empties a queue of wide operations, and returns where its entries end. Each counts as two events. */
export function takeAwake(queue: usize): usize {
  inline.always(wakeReaders());
  changesEnd = changes;
  const end = load<u32>(queue);
  awakeBytes += 2 * u64(end - u32(queue) - 4);
  store<u32>(queue, queue + 4);
  return end;
}

/** Runs a level's awake operations. The restless ones stay in the queue for the next cycle. */
export function runQueue(queue: usize): void {
  inline.always(wakeReaders());
  const end = load<u32>(queue);
  let kept = queue + 4;
  let changed = changes;
  awakeBytes += u64(u32(end) - u32(kept));
  for (let at = kept; at < end; at += 4) {
    const record = load<u32>(at);
    const bits = load<u32>(record, 20) >>> inline.always(caseOf(record));
    const result = load<u32>(record, 16);
    store<u32>(changed, load<u32>(record, WAKE_LIST));
    changed += ((bits ^ load<u8>(result)) & 1) << 2;
    store<u8>(result, -(bits & 1));
    const restless = (bits >>> 14) & 4;
    store<u32>(record, restless ^ 4, ASLEEP);
    store<u32>(kept, record);
    kept += restless;
  }
  store<u32>(queue, kept);
  changesEnd = changed;
}
