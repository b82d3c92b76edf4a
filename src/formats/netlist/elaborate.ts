import { Builder } from '../../circuit/builder.js';
import { type Circuit, FALSE } from '../../circuit/circuit.js';
import { listSome } from '../text.js';
import { FlatLogic } from './flat-logic.js';
import { Hierarchy } from './hierarchy.js';
import { Driver, type Model, type Netlist } from './netlist.js';

export interface Elaboration {
  readonly warn: (message: string) => void;
  /** Verilog lets a wire or port float. It is then 0, with a warning; otherwise reading one is an error. */
  readonly mayFloat?: boolean;
}

export const STEPS_EVERY_CYCLE = 'all flip-flops and latches step once a cycle, whatever their clocks do';

/** Flattens a netlist into a structurally hashed circuit. */
export function elaborate(netlist: Netlist, top: Model, { warn, mayFloat }: Elaboration): Circuit {
  const { names, lines, drivers } = netlist;
  const hierarchy = new Hierarchy(netlist, top);
  const builder = new Builder(top.nets);
  const logic = new FlatLogic(netlist, hierarchy, builder);
  const floating = new Set<number>();
  const undriven = (net: number): number => {
    if (!mayFloat) {
      const port = drivers.words[net] === Driver.input ? ': an instance leaves this input unconnected' : '';
      throw netlist.refuse(lines.words[net], `net ${names.text(net)} is used but never driven${port}`);
    }
    floating.add(net);
    return FALSE;
  };
  const literal = (copy: number, net: number): number => logic.literal(hierarchy.flat(copy, net), undriven);

  for (const net of top.inputs) logic.assign(hierarchy.flat(0, net), builder.input(names.text(net)));
  hierarchy.models.forEach(({ latches }, copy) => {
    for (const { state, reset, name = names.text(state) } of latches) {
      logic.assign(hierarchy.flat(copy, state), builder.latch(hierarchy.prefixes[copy] + name, reset));
    }
  });
  for (const net of top.outputs) builder.output(literal(0, net), names.text(net));
  hierarchy.models.forEach(({ latches, properties }, copy) => {
    for (const { state, next } of latches) builder.setNext(literal(copy, state), literal(copy, next));
    for (const { kind, enable, condition, name } of properties) {
      const fails = builder.and(literal(copy, enable), literal(copy, condition) ^ 1);
      const path = name && hierarchy.prefixes[copy] + name;
      if (kind === 'assert') builder.bad(fails, path);
      else builder.constraint(fails ^ 1, path);
    }
  });
  const circuit = builder.build();

  if (floating.size > 0) warn(`nothing drives ${listNets(netlist, [...floating])}; taken as 0`);
  for (const fault of clockFaults(netlist, hierarchy, logic, builder)) warn(`${fault}; ${STEPS_EVERY_CYCLE}`);
  return circuit;
}

/** Says where the circuit is not what a cycle simulator takes it for: flip-flops on one edge of one clock input. */
function clockFaults(netlist: Netlist, hierarchy: Hierarchy, logic: FlatLogic, builder: Builder): string[] {
  const pins = new Set<number>();
  for (const net of hierarchy.models[0].inputs) pins.add(logic.literal(hierarchy.flat(0, net), pin) >>> 1);
  // A clock need not be among the inputs. The circuit is already built, so one more input changes nothing.
  function pin(): number {
    const literal = builder.input();
    pins.add(literal >>> 1);
    return literal;
  }
  /** By variable: a net of that clock, and a bit for each edge in use. */
  const clocks = new Map<number, { net: number; edges: number }>();
  const levelSensitive = new Set<number>();
  hierarchy.models.forEach(({ latches }, copy) => {
    for (const { trigger, clock, state } of latches) {
      if (trigger === 'level') levelSensitive.add(state);
      if (trigger === 'level' || clock === undefined) continue;
      const edge = logic.literal(hierarchy.flat(copy, clock), pin) ^ Number(trigger === 'falling');
      const { net, edges } = clocks.get(edge >>> 1) ?? { net: clock, edges: 0 };
      clocks.set(edge >>> 1, { net, edges: edges | (1 << (edge & 1)) });
    }
  });
  const all = [...clocks].map(([variable, clock]) => ({ ...clock, gated: !pins.has(variable) }));
  const fault = (what: string, nets: number[]): string[] =>
    nets.length > 0 ? [`${what} (${listNets(netlist, nets)})`] : [];
  const netsOf = (some: typeof all): number[] => some.map(({ net }) => net);
  return [
    ...fault('there are several clocks', all.length > 1 ? netsOf(all) : []),
    ...fault('both edges of a clock are used', netsOf(all.filter(({ edges }) => edges === 3))),
    ...fault('a clock is gated or derived from logic', netsOf(all.filter(({ gated }) => gated))),
    ...fault('there are level-sensitive latches', [...levelSensitive]),
  ];
}

function listNets({ names }: Netlist, nets: readonly number[]): string {
  return listSome(nets.map((net) => names.text(net)));
}
