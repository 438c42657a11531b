// Applies circuits to whole planes, one operation at a time.

/** @import {Circuit} from "../types.js" */
/** @import {Grid} from "./grid.js" */
/** @import {Rule} from "./plan.js" */
/** @typedef {(chance: number, into: Int32Array) => void} Toss */

/**
 * Any function of three bits is an exclusive or of products of them. Bit k of `terms` says whether
 * it has the product of the inputs that k's own bits pick.
 * @param {number} table @param {Int32Array[]} inputs @param {Int32Array} into
 */
function applyGate(table, inputs, into) {
  let terms = table ^ ((table & 0x55) << 1);
  terms ^= (terms & 0x33) << 2;
  terms ^= (terms & 0x0f) << 4;
  terms &= (1 << (1 << inputs.length)) - 1;
  const has = (/** @type {number} */ k) => ((terms >> k) & 1 ? -1 : 0);
  const [one, a, b, ab, c, ac, bc, abc] = [0, 1, 2, 3, 4, 5, 6, 7].map(has);
  // No term reads a missing input, so any array can stand in for it.
  const [first = into, second = into, third = into] = inputs;
  for (let k = 0; k < into.length; k++) {
    const x = first[k];
    const y = second[k];
    const withThird = c ^ (x & ac) ^ (y & (bc ^ (x & abc)));
    into[k] = one ^ (x & a) ^ (y & (b ^ (x & ab))) ^ (third[k] & withThird);
  }
}

/** For each operation, those whose values are not needed after it. @param {Circuit} circuit */
function spentAfter({ ops, outputs }) {
  const lastUse = ops.map((_, k) => k);
  ops.forEach(([, , wires], k) => {
    for (const [source] of wires) lastUse[source] = k;
  });
  const kept = new Set(outputs.map(([, op]) => op));
  const spent = ops.map(() => /** @type {number[]} */ ([]));
  ops.forEach(([kind], k) => {
    if (kind === "gate" && !kept.has(k)) spent[lastUse[k]].push(k);
  });
  return spent;
}

export class Machine {
  /** @param {Grid} grid @param {Toss} toss */
  constructor(grid, toss) {
    this.grid = grid;
    this.toss = toss;
    this.shifted = [grid.blank(), grid.blank(), grid.blank()];
    /** @type {Int32Array[]} Arrays to use again, so that a step allocates none. */
    this.spare = [];
    /** @type {Map<Circuit, number[][]>} */
    this.spent = new Map();
  }

  take() {
    return this.spare.pop() ?? this.grid.blank();
  }

  /** @param {Rule} rule @param {Record<string, Int32Array>} planes Changed in place. */
  apply({ circuit, chances }, planes) {
    const spent = this.spent.get(circuit) ?? spentAfter(circuit);
    this.spent.set(circuit, spent);
    const coins = chances.map((chance) => {
      const coin = this.take();
      this.toss(chance, coin);
      this.grid.trim(coin);
      return coin;
    });
    /** @type {Int32Array[]} */
    const values = [];
    circuit.ops.forEach(([kind, label, wires], k) => {
      if (kind === "gate") values[k] = this.gate(label, wires, values);
      else values[k] = kind === "coin" ? coins[label] : planes[label];
      for (const source of spent[k]) this.spare.push(values[source]);
    });
    // Every output is a gate of its own, so no two planes share an array.
    for (const [name, op] of circuit.outputs) {
      this.spare.push(planes[name]);
      planes[name] = values[op];
    }
    this.spare.push(...coins);
  }

  /** @param {number} table @param {Circuit["ops"][0][2]} wires @param {Int32Array[]} values */
  gate(table, wires, values) {
    const inputs = wires.map(([source, offset], k) => {
      if (!offset.some(Boolean)) return values[source];
      this.grid.shift(values[source], offset, this.shifted[k]);
      return this.shifted[k];
    });
    const result = this.take();
    applyGate(table, inputs, result);
    if (table & 1) this.grid.trim(result);
    return result;
  }
}
