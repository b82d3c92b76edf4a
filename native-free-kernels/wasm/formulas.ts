import { Shape } from '../code';

// T is i32 for one lane and v128 for many. The compiler drops the branch that does not apply.

function and<T>(a: T, b: T): T {
  if (isVector<T>()) return v128.and(a, b);
  else return a & b;
}

function or<T>(a: T, b: T): T {
  if (isVector<T>()) return v128.or(a, b);
  else return a | b;
}

function xor<T>(a: T, b: T): T {
  if (isVector<T>()) return v128.xor(a, b);
  else return a ^ b;
}

function mux<T>(select: T, then: T, otherwise: T): T {
  return xor<T>(and<T>(xor<T>(then, otherwise), select), otherwise);
}

export function arity(shape: Shape): i32 {
  return shape >= Shape.And4 ? 4 : shape >= Shape.And3 ? 3 : shape >= Shape.And2 ? 2 : 1;
}

/** Always inlined with a constant shape, so that one formula remains. */
export function formula<T>(shape: Shape, a: T, b: T, c: T, d: T): T {
  if (shape === Shape.And2) return and<T>(a, b);
  if (shape === Shape.Xor2) return xor<T>(a, b);
  if (shape === Shape.And3) return and<T>(and<T>(a, b), c);
  if (shape === Shape.AndOr2) return and<T>(a, or<T>(b, c));
  if (shape === Shape.Xor3) return xor<T>(xor<T>(a, b), c);
  if (shape === Shape.AndXor) return and<T>(a, xor<T>(b, c));
  if (shape === Shape.Mux) return mux<T>(a, b, c);
  if (shape === Shape.And4) return and<T>(and<T>(a, b), and<T>(c, d));
  if (shape === Shape.And2Or2) return and<T>(and<T>(a, b), or<T>(c, d));
  if (shape === Shape.Or2Or2) return and<T>(or<T>(a, b), or<T>(c, d));
  if (shape === Shape.AndOr3) return and<T>(a, or<T>(or<T>(b, c), d));
  if (shape === Shape.AndOrAnd) return and<T>(a, or<T>(b, and<T>(c, d)));
  if (shape === Shape.AndMux) return and<T>(a, mux<T>(b, c, d));
  return a;
}
