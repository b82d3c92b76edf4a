/** CI sets CONESIM_THOROUGH, which adds the slow bulk of the tests. */
export const THOROUGH = Boolean(process.env.CONESIM_THOROUGH);
