// Applies rules within a boundary: it pads the lattice, applies a rule as on a torus, and crops.
//
//   +---------------------------+
//   |          margin           |    The left margin is a whole number of words,
//   |  margin  | cells | margin |    so that rows are copied without shifting.
//   |          margin           |
//   +---------------------------+

/** @import {Toss} from "./machine.js" */
/** @import {Plan, Rule} from "./plan.js" */
import { Grid } from "./grid.js";
import { Machine } from "./machine.js";

/** The values of s before the first cell and after the last. @type {Record<string, number[]>} */
export const FIXED_ENDS = { 0: [0, 0], 1: [1, 1], "0:1": [0, 1] };

/** @param {number} value @param {number} size */
const nearestWithin = (value, size) => Math.max(0, Math.min(value, size - 1));

export class PaddingMachine {
  /** @param {Grid} grid @param {Plan} plan @param {Toss} toss */
  constructor(grid, { program, boundary }, toss) {
    const { width, height, depth } = grid.shape;
    const [across, down, deep] = program.reach;
    this.grid = grid;
    this.boundary = boundary;
    this.reach = across;
    this.margins = { left: 32 * Math.ceil(across / 32), top: down, front: deep };
    const { left, top, front } = this.margins;
    const shape = {
      width: left + width + across,
      height: height + 2 * top,
      depth: depth + 2 * front,
    };
    this.padded = new Grid(shape);
    this.machine = new Machine(this.padded, toss);
    this.names = ["s", ...program.planes];
    /** @type {Record<string, Int32Array>} */
    this.planes = Object.create(null);
    for (const name of this.names) this.planes[name] = this.padded.blank();
    for (const [name, tile] of program.tiles)
      this.planes[name] = this.padded.tiled(tile, this.margins);
  }

  /** @param {Rule} rule @param {Record<string, Int32Array>} planes Changed in place. */
  apply(rule, planes) {
    for (const name of this.names) this.pad(planes[name], this.planes[name], name === "s");
    this.machine.apply(rule, this.planes);
    for (const [name] of rule.circuit.outputs) this.crop(this.planes[name], planes[name]);
  }

  /** The place in a padded plane of the first word of a row of cells. @param {number} layer @param {number} row */
  wordOf(layer, row) {
    const { left, top, front } = this.margins;
    const paddedRow = (layer + front) * this.padded.shape.height + row + top;
    return paddedRow * this.padded.rowWords + left / 32;
  }

  /** At a corner, the left or right end wins, and then the upper or lower. @param {Int32Array} plane @param {Int32Array} into @param {boolean} isS */
  pad(plane, into, isS) {
    const { grid, padded, margins } = this;
    const { width, height, depth } = grid.shape;
    const copies = this.boundary === "copy";
    const [low, high] = isS && !copies ? FIXED_ENDS[this.boundary] : [0, 0];
    let paddedRow = 0;
    for (let layer = -margins.front; layer < depth + margins.front; layer++) {
      for (let row = -margins.top; row < height + margins.top; row++, paddedRow++) {
        const source = nearestWithin(layer, depth) * height + nearestWithin(row, height);
        const isAboveOrBelow = row < 0 || row >= height;
        const isBeyond = isAboveOrBelow || layer < 0 || layer >= depth;
        // Rows are numbered downwards, so the low end comes after the last of them.
        const end = (isAboveOrBelow ? row < 0 : layer >= 0) ? high : low;
        const first = this.wordOf(layer, row);
        for (let k = 0; k < grid.rowWords; k++) {
          into[first + k] = isBeyond && !copies ? -end : plane[source * grid.rowWords + k];
        }
        const left = copies ? grid.get(plane, source, 0) : low;
        const right = copies ? grid.get(plane, source, width - 1) : high;
        for (let k = 0; k < this.reach; k++) {
          padded.set(into, paddedRow, margins.left - 1 - k, left);
          padded.set(into, paddedRow, margins.left + width + k, right);
        }
      }
    }
    padded.trim(into);
  }

  /** @param {Int32Array} padded @param {Int32Array} into */
  crop(padded, into) {
    const { rows, rowWords, shape } = this.grid;
    for (let row = 0; row < rows; row++) {
      const first = this.wordOf(Math.floor(row / shape.height), row % shape.height);
      for (let k = 0; k < rowWords; k++) into[row * rowWords + k] = padded[first + k];
    }
    this.grid.trim(into);
  }
}
