// A run that the page computes, with what the board and the charts keep of its past.

/** @import {Picture, Sample} from "./types.js" */
/** @import {Plan} from "./engine/plan.js" */
import { Run } from "./engine/run.js";

const MOST_PIXELS = 1024; // a side
const SAMPLES_AN_OCTAVE = 64;
const RING_ROWS = { least: 32, most: 300 };

export class Live {
  canSave = true;
  /** @type {Sample[]} */
  samples = [];
  /** @type {{step: number, codes: Uint32Array}[]} A ring's latest rows. */
  history = [];

  /** @param {Plan} plan @param {Int32Array} start @param {number[]} layers Those to show. */
  constructor(plan, start, layers) {
    const { width, height, depth } = plan.shape;
    this.plan = plan;
    this.start = start;
    this.layers = layers;
    this.shape = plan.shape;
    this.length = plan.length;
    const size = depth > 1 ? `${width}x${height}x${depth}` : `${width}x${height}`;
    const { name, conditions } = plan.program;
    this.title = [name, size, `T = ${plan.T}`, ...conditions, "live"].join(", ");
    this.isRing = height === 1 && depth === 1;
    // An odd stride keeps the look of an alternating row.
    this.stride = Math.ceil(Math.max(width, height) / MOST_PIXELS) | 1;
    this.columns = Math.ceil(width / this.stride);
    this.rows = Math.ceil(height / this.stride);
    this.ringRows = Math.max(RING_ROWS.least, Math.min(width, RING_ROWS.most));
    this.run = new Run(plan, start);
    this.remember();
  }

  get over() {
    return this.run.over;
  }

  get task() {
    return this.run.plan.program.task;
  }

  get answer() {
    return this.run.answer;
  }

  get verdict() {
    return this.run.verdict;
  }

  get phaseName() {
    return this.plan.stageAt(this.run.step).phase.name;
  }

  /** The last charted step of each phase so far. A cap may be far off, so a chart grows with the run. */
  get chartEnds() {
    const step = Math.max(1, this.run.step);
    const begun = this.plan.sections.filter(({ first, last }) => first < Math.min(step, last));
    return begun.map(({ first, last }) => {
      const room = 2 ** Math.ceil(Math.log2(Math.max(16, step - first)));
      return Math.min(last, first + room);
    });
  }

  sample() {
    return this.run.sample();
  }

  advance() {
    if (this.over) return;
    this.run.advance();
    this.remember();
  }

  restart() {
    this.run = new Run(this.plan, this.start);
    this.samples = [];
    this.history = [];
    this.remember();
  }

  /** The lattice as it is, with these cells set, becomes the start. @param {number[][]} cells @param {number} value */
  draw(cells, value) {
    this.start = this.run.planes.s.slice();
    for (const [row, column] of cells) this.run.grid.set(this.start, row, column, value);
    this.restart();
  }

  /** @param {number} row @param {number} column */
  cellAt(row, column) {
    return this.run.grid.get(this.run.planes.s, row, column);
  }

  remember() {
    const step = this.run.step;
    // Samples thin out as a phase goes on, and begin afresh with the next.
    const section = this.plan.sections.find(({ last }) => step <= last);
    const gap = 2 ** Math.floor(Math.log2(1 + (step - (section?.first ?? 0)) / SAMPLES_AN_OCTAVE));
    if (step % gap === 0 || step === section?.last || this.over) this.samples.push(this.sample());
    if (this.isRing) this.history.push({ step, codes: this.codes() });
    if (this.history.length > this.ringRows) this.history.shift();
  }

  codes() {
    const { grid, planes } = this.run;
    const [left, paired] = [grid.blank(), grid.blank()];
    grid.shift(planes.s, [-1, 0, 0], left);
    grid.shift(planes.s, [1, 0, 0], paired);
    planes.s.forEach((word, k) => {
      paired[k] = ~(word ^ left[k]) | ~(word ^ paired[k]);
    });
    const shown = [planes.s, paired, ...this.plan.program.planes.map((name) => planes[name])];
    const codes = new Uint32Array(this.layers.length * this.rows * this.columns);
    shown.forEach((plane, bit) => {
      let k = 0;
      for (const layer of this.layers) {
        for (let row = 0; row < this.shape.height; row += this.stride) {
          for (let column = 0; column < this.shape.width; column += this.stride) {
            codes[k++] |= grid.get(plane, layer * this.shape.height + row, column) << bit;
          }
        }
      }
    });
    return codes;
  }

  /** @returns {Picture} */
  picture() {
    const { layers, rows, columns, stride, ringRows, history } = this;
    if (!this.isRing) return { layers, rows, columns, stride, codes: this.codes() };
    const codes = new Uint32Array(ringRows * columns);
    for (const [row, past] of history.entries()) codes.set(past.codes, row * columns);
    return {
      layers,
      rows: ringRows,
      columns,
      stride,
      codes,
      steps: history.map((past) => past.step),
    };
  }
}
