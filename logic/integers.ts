export function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function gcd(first: bigint, second: bigint): bigint {
  let a = abs(first);
  let b = abs(second);
  while (b !== 0n) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

/** Rounds toward minus infinity, where `/` on `bigint` rounds toward zero. */
export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  return dividend % divisor !== 0n && dividend < 0n !== divisor < 0n ? quotient - 1n : quotient;
}

/** The remainder of `floorDivide`: it has the divisor's sign. */
export function floorModulo(dividend: bigint, divisor: bigint): bigint {
  return dividend - divisor * floorDivide(dividend, divisor);
}
