import { Shape, Step } from '../code';
import { run as runMany } from './many-lanes';
import { run as runOne } from './one-lane';

function run(shape: Shape, base: usize, at: usize): usize {
  const count = load<u32>(at, 4);
  if (SLOT < 16) return inline.always(runOne(shape, at + 8, count));
  else return inline.always(runMany(shape, base, at + 8, count));
}

// A function for each shape. Inlined straight into the switch, the loops are merged again before the shape is known.
function copy(base: usize, at: usize): usize {
  return inline.always(run(Shape.Copy, base, at));
}
function and2(base: usize, at: usize): usize {
  return inline.always(run(Shape.And2, base, at));
}
function xor2(base: usize, at: usize): usize {
  return inline.always(run(Shape.Xor2, base, at));
}
function and3(base: usize, at: usize): usize {
  return inline.always(run(Shape.And3, base, at));
}
function andOr2(base: usize, at: usize): usize {
  return inline.always(run(Shape.AndOr2, base, at));
}
function xor3(base: usize, at: usize): usize {
  return inline.always(run(Shape.Xor3, base, at));
}
function andXor(base: usize, at: usize): usize {
  return inline.always(run(Shape.AndXor, base, at));
}
function mux(base: usize, at: usize): usize {
  return inline.always(run(Shape.Mux, base, at));
}
function and4(base: usize, at: usize): usize {
  return inline.always(run(Shape.And4, base, at));
}
function and2Or2(base: usize, at: usize): usize {
  return inline.always(run(Shape.And2Or2, base, at));
}
function or2Or2(base: usize, at: usize): usize {
  return inline.always(run(Shape.Or2Or2, base, at));
}
function andOr3(base: usize, at: usize): usize {
  return inline.always(run(Shape.AndOr3, base, at));
}
function andOrAnd(base: usize, at: usize): usize {
  return inline.always(run(Shape.AndOrAnd, base, at));
}
function andMux(base: usize, at: usize): usize {
  return inline.always(run(Shape.AndMux, base, at));
}

/** Evaluates runs of operations, each in a loop of its own without a branch. Returns the first step of another kind. */
export function gates(base: usize, start: usize): usize {
  let at = start;
  for (let shape = load<i32>(at); shape < Step.Inputs; shape = load<i32>(at)) {
    // biome-ignore format: a table reads best as one
    switch (shape) {
      case Shape.Copy: at = copy(base, at); break;
      case Shape.And2: at = and2(base, at); break;
      case Shape.Xor2: at = xor2(base, at); break;
      case Shape.And3: at = and3(base, at); break;
      case Shape.AndOr2: at = andOr2(base, at); break;
      case Shape.Xor3: at = xor3(base, at); break;
      case Shape.AndXor: at = andXor(base, at); break;
      case Shape.Mux: at = mux(base, at); break;
      case Shape.And4: at = and4(base, at); break;
      case Shape.And2Or2: at = and2Or2(base, at); break;
      case Shape.Or2Or2: at = or2Or2(base, at); break;
      case Shape.AndOr3: at = andOr3(base, at); break;
      case Shape.AndOrAnd: at = andOrAnd(base, at); break;
      default: at = andMux(base, at);
    }
  }
  return at;
}
