// One trial's way through a plan, from its start to its verdict.

/** @import {Sample} from "../types.js" */
/** @import {Toss} from "./machine.js" */
/** @import {Plan} from "./plan.js" */
import { tossCoins } from "./coins.js";
import { countOnes, Grid } from "./grid.js";
import { Machine } from "./machine.js";
import { PaddingMachine } from "./padding.js";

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
    this.machine =
      plan.boundary === "wrap"
        ? new Machine(this.grid, toss)
        : new PaddingMachine(this.grid, plan, toss);
    this.step = 0;
    /** @type {Record<string, Int32Array>} With no prototype, since a plane may have any name. */
    this.planes = Object.create(null);
    this.planes.s = start.slice();
    for (const name of plan.program.planes) this.planes[name] = this.grid.blank();
    for (const [name, tile] of plan.program.tiles) this.planes[name] = this.grid.tiled(tile);
    this.machine.apply(plan.setup, this.planes);
    this.ones = countOnes(start);
    this.answer = rightAnswer(plan, this.ones);
    /** @type {number | null} The consensus before the latest step. */
    this.consensusBefore = null;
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
    return inLastStage && this.consensus !== null && this.plan.endsAt(this.consensus);
  }

  get verdict() {
    if (this.plan.program.task === "synchronise") {
      const before = this.consensusBefore;
      return before !== null && this.consensus === 1 - before ? 1 : null;
    }
    return this.plan.program.byMajority ? commoner(this.ones, this.plan.cells) : this.consensus;
  }

  /** For each cell, whether it makes a pair with the one on its right. */
  equalsNext() {
    const { grid } = this;
    const { s } = this.planes;
    const equal = grid.blank();
    grid.shift(s, [1, 0, 0], equal);
    for (let k = 0; k < equal.length; k++) equal[k] = ~(equal[k] ^ s[k]);
    grid.trim(equal);
    if (this.plan.boundary !== "wrap") {
      for (let row = 0; row < grid.rows; row++) grid.set(equal, row, grid.shape.width - 1, 0);
    }
    return equal;
  }

  /** How often a plane is set on a 0, and on a 1. @param {Int32Array} plane @returns {[number, number]} */
  countByValue(plane) {
    const { s } = this.planes;
    const onOnes = countOnes(plane.map((word, k) => word & s[k]));
    return [countOnes(plane) - onOnes, onOnes];
  }

  /** @returns {Sample} */
  sample() {
    const { step, plan, planes } = this;
    const pairs = this.countByValue(this.equalsNext());
    const extras = plan.program.planes.flatMap((name) => this.countByValue(planes[name]));
    return [step, plan.stageAt(step).phase.number, this.ones, ...pairs, ...extras];
  }
}
