/** The loops over cones that run in parallel. */
import { type Logic, walkCone } from './cones.js';
import { intersectRow } from './intersect.js';
import type { Lists } from './shared.js';

export type Task =
  /** A thread gives up once its own cones hold more than `budget` gates. */
  | { readonly kind: 'measure'; readonly logic: Logic; readonly sizes: Uint32Array; readonly budget: number }
  | { readonly kind: 'list'; readonly logic: Logic; readonly cones: Lists }
  | {
      readonly kind: 'intersect';
      readonly cones: Lists;
      readonly holders: Lists;
      readonly pairs: Uint32Array;
    };

/** Cones differ widely in cost, so they are claimed a few at a time. */
const CLAIM = 16;

export default function perform({ task, claimed }: { task: Task; claimed: Uint32Array }): void {
  const count = task.kind === 'intersect' ? task.cones.start.length - 1 : task.logic.tips.length;
  const step = stepOf(task);
  for (let from = Atomics.add(claimed, 0, CLAIM); from < count; from = Atomics.add(claimed, 0, CLAIM)) {
    for (let cone = from; cone < Math.min(from + CLAIM, count); cone++) step(cone);
  }
}

function stepOf(task: Task): (cone: number) => void {
  if (task.kind === 'intersect') return (cone) => intersectRow(task.cones, task.holders, task.pairs, cone);
  const { logic } = task;
  const seen = new Uint32Array(logic.fanins.length / 2);
  if (task.kind === 'list') {
    const { start, items } = task.cones;
    return (cone) => walkCone(logic, cone, seen, items.subarray(start[cone]));
  }
  const scratch = new Uint32Array(seen.length);
  let total = 0;
  return (cone) => {
    if (total > task.budget) return;
    task.sizes[cone] = walkCone(logic, cone, seen, scratch);
    total += task.sizes[cone];
  };
}
