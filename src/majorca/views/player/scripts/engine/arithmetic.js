// Works out a scheme's arithmetic in exact fractions, as majorca does: 0.29 * 100 is 29 steps.

/** @import {Tree} from "../types.js" */
/** @typedef {{top: bigint, bottom: bigint}} Fraction The bottom is positive. */

const MOST_BITS = 20000;

/** A fault in what the user asked for, to be shown on the page. */
export class Refusal extends Error {}

/** @param {bigint} top @param {bigint} bottom @returns {Fraction} */
function fraction(top, bottom = 1n) {
  if (bottom === 0n) throw new Refusal("The scheme divides by zero at this size and T.");
  let divisor = top < 0n ? -top : top;
  for (let rest = bottom < 0n ? -bottom : bottom; rest; ) {
    const next = divisor % rest;
    divisor = rest;
    rest = next;
  }
  if (bottom < 0n) divisor = -divisor;
  return { top: top / divisor, bottom: bottom / divisor };
}

/** @param {number} value */
export function exactly(value) {
  if (!Number.isFinite(value)) throw new Refusal("A number in the scheme is out of range here.");
  let top = value;
  let bottom = 1n;
  while (!Number.isInteger(top)) {
    top *= 2;
    bottom *= 2n;
  }
  return fraction(BigInt(top), bottom);
}

/** @param {Fraction} a */
export function toFloat(a) {
  // Both parts may be past the range of floats while their ratio is not.
  const excess = BigInt(Math.max(0, a.bottom.toString(2).length - 900));
  return Number(a.top >> excess) / Number(a.bottom >> excess);
}

/** @param {Fraction} a */
export function roundDown(a) {
  return a.top / a.bottom - (a.top % a.bottom < 0n ? 1n : 0n);
}

/** Has the sign of a - b. @param {Fraction} a @param {Fraction} b */
function compare(a, b) {
  return a.top * b.bottom - b.top * a.bottom;
}

/** @param {Fraction} base @param {Fraction} exponent */
function power(base, exponent) {
  const bits = Math.max(base.top.toString(2).length, base.bottom.toString(2).length);
  if (Math.abs(toFloat(exponent)) * bits > MOST_BITS) {
    throw new Refusal("A power in the scheme is too large at this size and T.");
  }
  if (exponent.bottom !== 1n) return exactly(toFloat(base) ** toFloat(exponent));
  const times = exponent.top;
  if (times < 0n) return fraction(base.bottom ** -times, base.top ** -times);
  return fraction(base.top ** times, base.bottom ** times);
}

/** A half goes to the even neighbour, as in Python. @param {Fraction} a */
function nearest(a) {
  const above = roundDown(fraction(2n * a.top + a.bottom, 2n * a.bottom));
  return fraction(a.bottom === 2n && above % 2n ? above - 1n : above);
}

/** @param {boolean} holds */
const truth = (holds) => fraction(holds ? 1n : 0n);

/** @type {Record<string, (...operands: Fraction[]) => Fraction>} */
const OPERATIONS = {
  "+": (a, b) => fraction(a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom),
  "-": (a, b) => fraction(compare(a, b), a.bottom * b.bottom),
  "*": (a, b) => fraction(a.top * b.top, a.bottom * b.bottom),
  "/": (a, b) => fraction(a.top * b.bottom, a.bottom * b.top),
  "//": (a, b) => OPERATIONS.floor(OPERATIONS["/"](a, b)),
  "%": (a, b) => OPERATIONS["-"](a, OPERATIONS["*"](b, OPERATIONS["//"](a, b))),
  "**": power,
  "==": (a, b) => truth(compare(a, b) === 0n),
  "!=": (a, b) => truth(compare(a, b) !== 0n),
  "<": (a, b) => truth(compare(a, b) < 0n),
  "<=": (a, b) => truth(compare(a, b) <= 0n),
  ">": (a, b) => truth(compare(a, b) > 0n),
  ">=": (a, b) => truth(compare(a, b) >= 0n),
  min: (...all) => all.reduce((a, b) => (compare(a, b) <= 0n ? a : b)),
  max: (...all) => all.reduce((a, b) => (compare(a, b) >= 0n ? a : b)),
  abs: (a) => fraction(a.top < 0n ? -a.top : a.top, a.bottom),
  floor: (a) => fraction(roundDown(a)),
  ceil: (a) => fraction(-roundDown(fraction(-a.top, a.bottom))),
  round: nearest,
  sqrt: (a) => exactly(Math.sqrt(toFloat(a))),
  log: (a) => exactly(Math.log(toFloat(a))),
  log2: (a) => exactly(Math.log2(toFloat(a))),
};

/** @param {Tree} tree @param {(name: string) => Fraction} lookUp @returns {Fraction} */
export function workOut(tree, lookUp) {
  const [kind, ...parts] = tree;
  if (kind === "number") return fraction(BigInt(parts[0]), BigInt(parts[1]));
  if (kind === "name") return lookUp(parts[0]);
  if (kind === "if") return workOut(workOut(parts[0], lookUp).top ? parts[1] : parts[2], lookUp);
  if (!Object.hasOwn(OPERATIONS, kind) || ![0, parts.length].includes(OPERATIONS[kind].length)) {
    throw new Refusal("The page cannot work out this arithmetic: use majorca watch.");
  }
  return OPERATIONS[kind](...parts.map((part) => workOut(part, lookUp)));
}
