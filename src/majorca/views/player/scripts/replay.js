// The recorded run, frame by frame. `Live` offers the page the same members.

/** @import {Data, Picture, Sample} from "./types.js" */
import { bitAt } from "./files.js";

export class Replay {
  /** @param {Data} data @param {Sample[]} samples @param {Uint8Array} bits */
  constructor(data, samples, bits) {
    this.data = data;
    this.samples = samples;
    this.bits = bits;
    this.shape = { width: data.width, height: data.height, depth: data.depth };
    this.title = data.title;
    this.task = data.task;
    this.answer = data.answer;
    this.verdict = data.verdict;
    this.links = data.links;
    this.layers = data.layers;
    this.length = samples[samples.length - 1][0];
    this.chartEnds = data.phases.map((span) => span.last);
    this.hasEveryCell = data.stride === 1 && data.layers.length === data.depth;
    this.frameBytes = Math.ceil((data.layers.length * data.rows * data.columns) / 8);
    /** For each plane of a frame, its bit in a cell's code. */
    this.codeBits = [0, ...data.planes.map((_, k) => 2 + k), ...(data.stride > 1 ? [1] : [])];
    this.isDiagram = data.height === 1 && data.depth === 1 && !data.network;
    // A diagram opens whole.
    this.frame = this.isDiagram ? data.frames.length - 1 : 0;
  }

  get over() {
    return this.frame === this.data.frames.length - 1;
  }

  get hasEnded() {
    return this.sample()[0] >= this.data.stepsTaken;
  }

  get phaseName() {
    const [, number] = this.sample();
    return this.data.phases.find((span) => span.number === number)?.name ?? "";
  }

  get stepsToNext() {
    return this.over ? 0 : this.sample(this.frame + 1)[0] - this.sample()[0];
  }

  sample(frame = this.frame) {
    return this.samples[this.data.frames[frame]];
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

  /** @param {number} frame @param {number} plane */
  packed(frame, plane) {
    return this.bits.subarray((frame * this.codeBits.length + plane) * this.frameBytes);
  }

  /** @param {number} row @param {number} column */
  cellAt(row, column) {
    return bitAt(this.packed(this.frame, 0), row * this.data.columns + column);
  }

  /** @param {number} frame @param {number} layer @param {Uint32Array} into */
  readCodes(frame, layer, into) {
    const { rows, columns, stride, wraps } = this.data;
    const first = this.layers.indexOf(layer) * rows * columns;
    this.codeBits.forEach((bit, plane) => {
      const packed = this.packed(frame, plane);
      for (let k = 0; k < rows * columns; k++) into[k] |= bitAt(packed, first + k) << bit;
    });
    if (stride > 1) return;
    // The frames leave out the pairs, which follow from the cells.
    for (let k = 0; k < rows * columns; k++) {
      const isLast = k % columns === columns - 1;
      const next = isLast ? k + 1 - columns : k + 1;
      if ((isLast && !wraps) || (into[k] ^ into[next]) & 1) continue;
      into[k] |= 2;
      into[next] |= 2;
    }
  }

  /** @param {number[]} layers @returns {Picture} */
  picture(layers) {
    const { columns, stride, frames } = this.data;
    const rows = this.isDiagram ? frames.length : this.data.rows;
    const codes = new Uint32Array(layers.length * rows * columns);
    if (!this.isDiagram) {
      for (const [panel, layer] of layers.entries()) {
        this.readCodes(this.frame, layer, codes.subarray(panel * rows * columns));
      }
      return { layers, rows, columns, stride, codes };
    }
    const steps = frames.slice(0, this.frame + 1).map((k) => this.samples[k][0]);
    for (const row of steps.keys()) this.readCodes(row, 0, codes.subarray(row * columns));
    return { layers, rows, columns, stride, codes, steps };
  }
}
