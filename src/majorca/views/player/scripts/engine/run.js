// One trial's way through a plan, from its start to its verdict.

/** @import {Sample} from "../types.js" */
/** @import {Toss} from "./machine.js" */
/** @import {Plan} from "./plan.js" */
import { tossCoins } from "./coins.js";
import { countOnes, Grid } from "./grid.js";
import { Machine } from "./machine.js";

/** Null for a tie. @param {number} ones @param {number} cells */
function commoner(ones, cells) {
  if (2 * ones === cells) return null;
  return 2 * ones > cells ? 1 : 0;
}

/** Null for a tie. @param {Plan} plan @param {number} ones */
function rightAnswer({ program, cells }, ones) {
  if (program.task === "synchronise") return 1;
  if (program.task === "parity") return ones % 2;
  const [numerator, denominator] = program.threshold.map(BigInt);
  const excess = BigInt(ones) * denominator - BigInt(cells) * numerator;
  if (excess === 0n) return null;
  return excess > 0n ? 1 : 0;
}

export class Run {
  /** @param {Plan} plan @param {Int32Array} start @param {Toss} toss */
  constructor(plan, start, toss = tossCoins) {
    this.plan = plan;
    this.grid = new Grid(plan.shape);
    this.machine = new Machine(this.grid, toss);
    this.step = 0;
    /** @type {Record<string, Int32Array>} With no prototype, since a plane may have any name. */
    this.planes = Object.create(null);
    this.planes.s = start.slice();
    for (const name of plan.program.planes) this.planes[name] = this.grid.blank();
    for (const [name, tile] of plan.program.tiles) this.planes[name] = this.tiled(tile);
    this.machine.apply(plan.setup, this.planes);
    this.ones = countOnes(start);
    this.answer = rightAnswer(plan, this.ones);
    /** @type {number | null} The consensus before the latest step. */
    this.consensusBefore = null;
  }

  /** @param {number[][][]} tile */
  tiled(tile) {
    return this.grid.filled((row, column) => {
      const layer = tile[Math.floor(row / this.plan.shape.height) % tile.length];
      return layer[row % layer.length][column % layer[0].length];
    });
  }

  advance() {
    this.step += 1;
    this.consensusBefore = this.consensus;
    for (const rule of this.plan.stageAt(this.step).rules) this.machine.apply(rule, this.planes);
    this.ones = countOnes(this.planes.s);
  }

  /** The value that every cell has, or null. */
  get consensus() {
    if (this.ones === 0) return 0;
    return this.ones === this.plan.cells ? 1 : null;
  }

  get over() {
    const { length, lastStage } = this.plan;
    if (this.step === length) return true;
    const inLastStage = this.step >= length - lastStage.steps;
    return inLastStage && this.consensus !== null && lastStage.phase.absorbing[this.consensus];
  }

  get verdict() {
    if (this.plan.program.task === "synchronise") {
      const before = this.consensusBefore;
      return before !== null && this.consensus === 1 - before ? 1 : null;
    }
    return this.plan.program.byMajority ? commoner(this.ones, this.plan.cells) : this.consensus;
  }

  /** @returns {Sample} */
  sample() {
    const both = this.grid.blank();
    const s = this.planes.s;
    this.grid.shift(s, [1, 0, 0], both);
    for (let k = 0; k < both.length; k++) both[k] &= s[k];
    const pairs11 = countOnes(both);
    // In a row that wraps around, 11s outnumber 00s as ones outnumber zeros.
    const pairs00 = pairs11 + this.plan.cells - 2 * this.ones;
    return [this.step, this.plan.stageAt(this.step).phase.number, this.ones, pairs00, pairs11];
  }
}
