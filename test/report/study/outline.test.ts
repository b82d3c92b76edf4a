import { expect, test } from 'vitest';
import { compile } from '../../../src/compile/compile.js';
import { load } from '../../../src/formats/load.js';
import { outlineOf } from '../../../src/report/study/outline.js';

// 12   14     16
//   \ /       |
//    18 ----- 20
const TREE = 'aag 10 5 0 1 5\n2\n4\n6\n8\n10\n20\n12 2 4\n14 6 8\n16 2 10\n18 12 14\n20 18 16\n';

test('the outline has the gates of each level, and of each row', async () => {
  const program = await compile(await load(Buffer.from(TREE)), { clusters: 1 });
  expect(outlineOf(program)).toEqual({
    before: [
      [1, 3],
      [2, 1],
      [3, 1],
    ],
    after: [
      [1, 2],
      [2, 2],
      [3, 1],
    ],
    width: 2,
  });
});
