/**
 * Toggle coverage. ../code.ts describes a watch and its record.
 *
 * A signal is dropped once it has both risen and fallen. Until then each lane of it moves at most once, so moves are
 * rare, and all that has to be fast is finding that nothing moved. That takes no store, and no copy of the old
 * value where all lanes agree on it, as they do for most signals that never move.
 */
import { ENTRY_SIZE, RECORD_HEADER, Watch } from '../code';
import { read, signMask } from './many-lanes';

const ONE_LANE = SLOT < 16;

/** In a record: 0 until it is primed, then the end of the entries still watched. */
const END = 0;
/** In an entry: an operand that reads as the copy, or without a copy as 0, until the signal moves. */
const PROBE = 0;
const COPY = 4;
const INDEX = 8;

function operandOf(watch: usize, index: u32): u32 {
  return load<u32>(watch + 8 * index, 4 * Watch.Signals);
}

/** Threads share the two flags, and only ever store 1 in them. */
function flagsOf(watch: usize, index: u32): usize {
  return load<u32>(watch + 8 * index, 4 * Watch.Signals + 4);
}

function isCovered(watch: usize, index: u32): bool {
  return load<u16>(flagsOf(watch, index)) === 0x0101;
}

function isSwept(watch: usize): bool {
  return ONE_LANE && load<u32>(watch, 4 * Watch.Consecutive) !== 0;
}

/** Takes the signals' present values as those to compare with, unless this tile already has some. */
export function prime(base: usize, watch: usize, count: u32): void {
  const record = base + load<u32>(watch, 4 * Watch.Record);
  if (load<u32>(record, END) !== 0) return;
  let entry = record + RECORD_HEADER;
  for (let index: u32 = 0; index < count; index++) {
    if (isSwept(watch)) awaitMove(watch, index);
    else if (!isCovered(watch, index)) {
      store<u32>(entry, index, INDEX);
      remember(base, watch, entry);
      entry += ENTRY_SIZE;
    }
  }
  store<u32>(record, entry, END);
}

export function compare(base: usize, watch: usize, count: u32): void {
  if (isSwept(watch)) {
    sweep(watch, count);
    return;
  }
  const record = base + load<u32>(watch, 4 * Watch.Record);
  let end: usize = load<u32>(record, END);
  for (let entry = nextMoved(base, record + RECORD_HEADER, end); entry < end; ) {
    noteMove(base, watch, entry);
    if (isCovered(watch, load<u32>(entry, INDEX))) {
      end -= ENTRY_SIZE;
      store<u64>(entry, load<u64>(end));
      store<u32>(entry, load<u32>(end, INDEX), INDEX);
    } else {
      remember(base, watch, entry);
      entry += ENTRY_SIZE;
    }
    entry = nextMoved(base, entry, end);
  }
  store<u32>(record, end, END);
}

/** The first entry from `start` on whose signal has moved, or `end`. */
function nextMoved(base: usize, start: usize, end: usize): usize {
  let entry = start;
  if (ONE_LANE) {
    while (entry < end && load<u8>(load<u32>(entry, PROBE)) === 0) entry += ENTRY_SIZE;
    return entry;
  }
  // Lanes are in use from the first on, so where the last one is, no mask is needed.
  if (load<i8>(base + 2 * SLOT - 1) < 0) {
    while (entry < end && !inline.always(hasMoved(base, entry, false))) entry += ENTRY_SIZE;
  } else {
    while (entry < end && !inline.always(hasMoved(base, entry, true))) entry += ENTRY_SIZE;
  }
  return entry;
}

function hasMoved(base: usize, entry: usize, masked: bool): bool {
  const probe = load<u32>(entry, PROBE);
  const copy: usize = load<u32>(entry, COPY);
  const slot = base + (probe & ~1);
  if (copy === 0) return inline.always(differs(base, slot, signMask(probe), 0, false, masked));
  return inline.always(differs(base, slot, i32x4.splat(0), copy, true, masked));
}

/** Whether a slot differs from its copy, or else from `level`. Unrolled, and inlined with constant flags. */
function differs(base: usize, slot: usize, level: v128, copy: usize, copied: bool, masked: bool): bool {
  let any = inline.always(change(0, base, slot, level, copy, copied, masked));
  if (SLOT >= 32) any = v128.or(any, inline.always(change(16, base, slot, level, copy, copied, masked)));
  if (SLOT >= 64) any = v128.or(any, inline.always(change(32, base, slot, level, copy, copied, masked)));
  if (SLOT >= 64) any = v128.or(any, inline.always(change(48, base, slot, level, copy, copied, masked)));
  if (SLOT >= 128) any = v128.or(any, inline.always(change(64, base, slot, level, copy, copied, masked)));
  if (SLOT >= 128) any = v128.or(any, inline.always(change(80, base, slot, level, copy, copied, masked)));
  if (SLOT >= 128) any = v128.or(any, inline.always(change(96, base, slot, level, copy, copied, masked)));
  if (SLOT >= 128) any = v128.or(any, inline.always(change(112, base, slot, level, copy, copied, masked)));
  return v128.any_true(any);
}

function change(
  offset: usize,
  base: usize,
  slot: usize,
  level: v128,
  copy: usize,
  copied: bool,
  masked: bool,
): v128 {
  const bits = v128.xor(v128.load(slot + offset), copied ? v128.load(copy + offset) : level);
  return masked ? v128.and(bits, v128.load(base + SLOT + offset)) : bits;
}

function noteMove(base: usize, watch: usize, entry: usize): void {
  const index = load<u32>(entry, INDEX);
  const operand = operandOf(watch, index);
  const flags = flagsOf(watch, index);
  const copy: usize = load<u32>(entry, COPY);
  if (copy === 0) {
    // All lanes were 1 if the probe is the operand's complement, and then the move is a fall.
    store<u8>(flags + (load<u32>(entry, PROBE) ^ operand), 1);
    return;
  }
  for (let offset: usize = 0; offset < usize(SLOT); offset += 16) {
    const moved = change(offset, base, base + (operand & ~1), i32x4.splat(0), copy, true, true);
    const now = read(base, operand, offset);
    if (v128.any_true(v128.and(moved, now))) store<u8>(flags, 1);
    if (v128.any_true(v128.andnot(moved, now))) store<u8>(flags, 1, 1);
  }
}

function remember(base: usize, watch: usize, entry: usize): void {
  const index = load<u32>(entry, INDEX);
  const operand = operandOf(watch, index);
  const slot = base + (operand & ~1);
  const probe = operand ^ ((ONE_LANE ? load<u8>(operand) : load<u8>(slot) ^ operand) & 1);
  store<u32>(entry, probe, PROBE);
  store<u32>(entry, 0, COPY);
  if (ONE_LANE || !differs(base, slot, signMask(probe), 0, false, true)) return;
  const copy = base + load<u32>(watch, 4 * Watch.Copies) + index * SLOT;
  store<u32>(entry, copy, COPY);
  for (let offset: usize = 0; offset < usize(SLOT); offset += 16) {
    v128.store(copy + offset, v128.load(slot + offset));
  }
}

/** For a sweep, a signal's copy marks the byte of its slot that a move would set, or neither once it is covered. */
function awaitMove(watch: usize, index: u32): void {
  const slot = load<u16>(operandOf(watch, index) & ~1);
  store<u16>(load<u32>(watch, 4 * Watch.Copies) + 2 * index, isCovered(watch, index) ? 0 : ~slot);
}

/** One lane's latches lie side by side, so 32 of them are tested at once. */
function sweep(watch: usize, count: u32): void {
  const slots: usize = operandOf(watch, 0) & ~1;
  const copies: usize = load<u32>(watch, 4 * Watch.Copies);
  for (let first: u32 = 0; first < count; first += 32) {
    const a = slots + 2 * first;
    const b = copies + 2 * first;
    const low = v128.or(v128.and(v128.load(a), v128.load(b)), v128.and(v128.load(a, 16), v128.load(b, 16)));
    const high = v128.or(
      v128.and(v128.load(a, 32), v128.load(b, 32)),
      v128.and(v128.load(a, 48), v128.load(b, 48)),
    );
    if (!v128.any_true(v128.or(low, high))) continue;
    for (let index = first; index < first + 32; index++) {
      if ((load<u16>(slots + 2 * index) & load<u16>(copies + 2 * index)) === 0) continue;
      store<u8>(flagsOf(watch, index) + (load<u8>(operandOf(watch, index) ^ 1) & 1), 1);
      awaitMove(watch, index);
    }
  }
}
