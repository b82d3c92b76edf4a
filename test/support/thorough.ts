import { test } from 'vitest';

/** CI sets CONESIM_THOROUGH, which adds the slow bulk of the tests. */
export const THOROUGH = Boolean(process.env.CONESIM_THOROUGH);

/** A test that takes seconds, and so runs only then. */
export const slowTest = test.runIf(THOROUGH);
