// A run that the page computes, with what the board and the charts keep of its past.

/** @import {Picture, Sample} from "./types.js" */
/** @import {Plan} from "./engine/plan.js" */
import { Run } from "./engine/run.js";

const MOST_PIXELS = 1024; // a side
const SAMPLES_AN_OCTAVE = 64;
const RING_ROWS = { least: 32, most: 300 };

export class Live {
  hasEveryCell = true;
  stepsToNext = 1;
  /** @type {Sample[]} */
  samples = [];
  /** @type {{step: number, codes: Uint32Array}[]} A ring's latest rows. */
  history = [];

  /** @param {Plan} plan @param {Int32Array} start */
  constructor(plan, start) {
    const { width, height, depth } = plan.shape;
    this.plan = plan;
    this.start = start;
    this.layers = Array.from({ length: depth }, (_, layer) => layer);
    this.links = plan.cells - (plan.boundary === "wrap" ? 0 : height * depth);
    this.shape = plan.shape;
    this.length = plan.length;
    const size = depth > 1 ? `${width}x${height}x${depth}` : `${width}x${height}`;
    this.title = [plan.label, size, `T = ${plan.T}`, ...plan.conditions, "live"].join(", ");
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

  get hasEnded() {
    return this.over;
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

  /** Sets some cells of the start. @param {number[][]} cells @param {number} value */
  draw(cells, value) {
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
    const octave = Math.floor(Math.log2(1 + (step - (section?.first ?? 0)) / SAMPLES_AN_OCTAVE));
    // The gap is odd, or a lattice that blinks would seem to stand still.
    const gap = (2 ** octave) | 1;
    const isDue = step === 0 || step - this.samples[this.samples.length - 1][0] >= gap;
    if (isDue || step === section?.last || this.over) this.samples.push(this.sample());
    if (this.isRing) this.history.push({ step, codes: this.codes([0]) });
    if (this.history.length > this.ringRows) this.history.shift();
  }

  /** @param {number[]} layers */
  codes(layers) {
    const { grid, planes } = this.run;
    const [equalsNext, paired] = [this.run.equalsNext(), grid.blank()];
    grid.shift(equalsNext, [-1, 0, 0], paired);
    for (let k = 0; k < paired.length; k++) paired[k] |= equalsNext[k];
    const shown = [planes.s, paired, ...this.plan.program.planes.map((name) => planes[name])];
    const codes = new Uint32Array(layers.length * this.rows * this.columns);
    shown.forEach((plane, bit) => {
      let k = 0;
      for (const layer of layers) {
        for (let row = 0; row < this.shape.height; row += this.stride) {
          for (let column = 0; column < this.shape.width; column += this.stride) {
            codes[k++] |= grid.get(plane, layer * this.shape.height + row, column) << bit;
          }
        }
      }
    });
    return codes;
  }

  /** @param {number[]} layers @returns {Picture} */
  picture(layers) {
    const { rows, columns, stride, ringRows, history } = this;
    if (!this.isRing) return { layers, rows, columns, stride, codes: this.codes(layers) };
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
