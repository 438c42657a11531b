// The recorded run, frame by frame. `Live` offers the page the same methods.

/** @import {Data, Picture} from "./types.js" */
import { bitAt } from "./files.js";

export class Replay {
  /** @param {Data} data @param {Uint8Array} bits */
  constructor(data, bits) {
    this.data = data;
    this.bits = bits;
    this.shape = { width: data.width, height: data.height, depth: data.depth };
    this.title = data.title;
    this.samples = data.samples;
    this.task = data.task;
    this.answer = data.answer;
    this.verdict = data.verdict;
    this.length = data.samples[data.samples.length - 1][0];
    this.chartEnds = data.phases.map((span) => span.last);
    this.canSave = data.stride === 1 && data.layers.length === data.depth;
    this.frameCells = data.layers.length * data.rows * data.columns;
    this.isRing = data.height === 1 && data.depth === 1;
    // A ring opens on its whole diagram.
    this.frame = this.isRing ? data.frames.length - 1 : 0;
  }

  get over() {
    return this.frame === this.data.frames.length - 1;
  }

  get phaseName() {
    const [, number] = this.sample();
    return this.data.phases.find((span) => span.number === number)?.name ?? "";
  }

  sample() {
    return this.samples[this.data.frames[this.frame]];
  }

  /** @param {number} frame */
  goTo(frame) {
    this.frame = Math.max(0, Math.min(frame, this.data.frames.length - 1));
  }

  advance() {
    this.goTo(this.frame + 1);
  }

  restart() {
    this.goTo(0);
  }

  /** The packed values of one bit of the cells' codes. @param {number} frame @param {number} bit */
  packed(frame, bit) {
    const size = Math.ceil(this.frameCells / 8);
    return this.bits.subarray((frame * (2 + this.data.planes.length) + bit) * size);
  }

  /** @param {number} row @param {number} column */
  cellAt(row, column) {
    return bitAt(this.packed(this.frame, 0), row * this.data.columns + column);
  }

  /** @param {number} frame @param {Uint32Array} into */
  readCodes(frame, into) {
    for (let bit = 0; bit < 2 + this.data.planes.length; bit++) {
      const packed = this.packed(frame, bit);
      for (let k = 0; k < this.frameCells; k++) into[k] |= bitAt(packed, k) << bit;
    }
  }

  /** @returns {Picture} */
  picture() {
    const { layers, columns, stride, frames } = this.data;
    const rows = this.isRing ? frames.length : this.data.rows;
    const codes = new Uint32Array(layers.length * rows * columns);
    if (!this.isRing) {
      this.readCodes(this.frame, codes);
      return { layers, rows, columns, stride, codes };
    }
    const steps = frames.slice(0, this.frame + 1).map((k) => this.samples[k][0]);
    for (const row of steps.keys()) this.readCodes(row, codes.subarray(row * columns));
    return { layers, rows, columns, stride, codes, steps };
  }
}
