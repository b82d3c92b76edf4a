import { readFileSync } from 'node:fs';
import { readNetlist } from '../../src/formats/readers.js';
import { casePath } from './corpus.js';

/** Reads a netlist from text, and gives its warnings beside the circuit's own fields. */
export async function readText(file, text, options = {}) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  return { ...(await readNetlist(Buffer.from(text), file, { ...options, onWarning })), warnings };
}

export function caseStimulus(name) {
  const text = readFileSync(casePath(name.replace(/\.\w+$/, '.stim')), 'utf8');
  return text.slice(0, text.indexOf('.')).split('\n').slice(0, -1);
}
