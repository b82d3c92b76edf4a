import { Shape, Step } from '../code';
import { run as runMany } from './many-lanes';
import { run as runOne } from './one-lane';

function run(shape: Shape, base: usize, at: usize): usize {
  const count = load<u32>(at, 4);
  if (SLOT < 16) return inline.always(runOne(shape, at + 8, count));
  else return inline.always(runMany(shape, base, at + 8, count));
}

/** Evaluates runs of operations, each in a loop of its own without a branch. Returns the first step of another kind. */
export function gates(base: usize, start: usize): usize {
  let at = start;
  for (let shape = load<i32>(at); shape < Step.Inputs; shape = load<i32>(at)) {
    // biome-ignore format: a table reads best as one
    switch (shape) {
      case Shape.Copy: at = inline.always(run(Shape.Copy, base, at)); break;
      case Shape.And2: at = inline.always(run(Shape.And2, base, at)); break;
      case Shape.Xor2: at = inline.always(run(Shape.Xor2, base, at)); break;
      case Shape.And3: at = inline.always(run(Shape.And3, base, at)); break;
      case Shape.AndOr2: at = inline.always(run(Shape.AndOr2, base, at)); break;
      case Shape.Xor3: at = inline.always(run(Shape.Xor3, base, at)); break;
      case Shape.AndXor: at = inline.always(run(Shape.AndXor, base, at)); break;
      case Shape.Mux: at = inline.always(run(Shape.Mux, base, at)); break;
      case Shape.And4: at = inline.always(run(Shape.And4, base, at)); break;
      case Shape.And2Or2: at = inline.always(run(Shape.And2Or2, base, at)); break;
      case Shape.Or2Or2: at = inline.always(run(Shape.Or2Or2, base, at)); break;
      case Shape.AndOr3: at = inline.always(run(Shape.AndOr3, base, at)); break;
      case Shape.AndOrAnd: at = inline.always(run(Shape.AndOrAnd, base, at)); break;
      default: at = inline.always(run(Shape.AndMux, base, at));
    }
  }
  return at;
}
