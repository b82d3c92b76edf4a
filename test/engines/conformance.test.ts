import { describe } from 'vitest';
import { usableCores } from '../../src/machine.js';
import { conformance } from '../support/conformance.js';

const ALL = Number.POSITIVE_INFINITY;

describe('reference', () => conformance({ engine: 'reference' }, { runs: 0, goldenAnds: 30_000 }));

describe('sequential', () => conformance({ engine: 'sequential' }, { runs: 60, goldenAnds: ALL }));

describe('auto', () => conformance({ engine: 'auto' }, { runs: 10 }));

describe('two threads that split clusters', () =>
  conformance({ engine: 'threads', threads: 2, split: 'clusters' }, { runs: 10 }));

describe('three threads that split lanes', () =>
  conformance({ engine: 'threads', threads: 3, split: 'lanes' }, { runs: 6, goldenAnds: 0 }));

// The cases and the sparse circuits also have fewer cones than this.
describe('more threads than cores', () =>
  conformance(
    { engine: 'threads', threads: usableCores() + 3, split: 'clusters' },
    { runs: 3, goldenAnds: 0 },
  ));
