import { type Circuit, SECTION_LETTERS } from './circuit.js';

/** A property as a witness names it. A bad state's index counts within `badLiterals`. */
export interface Property {
  readonly kind: 'bad' | 'justice';
  readonly index: number;
}

/** The section that holds the bad states: in a circuit without properties, the outputs stand for them. */
export function badSection(circuit: Circuit): 'bad' | 'outputs' {
  return circuit.bad.length === 0 && circuit.justice.length === 0 ? 'outputs' : 'bad';
}

export function badLiterals(circuit: Circuit): Uint32Array {
  return circuit[badSection(circuit)];
}

/** Such as `b0` or `j2`. */
export function formatProperty({ kind, index }: Property): string {
  return `${SECTION_LETTERS[kind]}${index}`;
}
