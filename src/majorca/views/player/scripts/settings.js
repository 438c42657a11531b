// The boxes for size, T and density, and the live runs that they ask for.

/** @import {Data, Program, Shape} from "./types.js" */
import { control, element, write } from "./dom.js";
import { Refusal } from "./engine/arithmetic.js";
import { tossCoins } from "./engine/coins.js";
import { Grid } from "./engine/grid.js";
import { Plan } from "./engine/plan.js";
import { bitAt } from "./files.js";
import { Live } from "./live.js";

const SIDES = /** @type {const} */ (["width", "height", "depth"]);
const MOST_LAYERS = 4;

export class Settings {
  /** @param {Data} data @param {Program} program @param {Uint8Array | null} recordedStart */
  constructor(data, program, recordedStart) {
    this.data = data;
    this.program = program;
    this.recordedStart = recordedStart;
    for (const side of SIDES) {
      control(side).value = `${data[side]}`;
      control(side).disabled = !program.resizable;
    }
    control("T").value = `${program.givenT ?? ""}`;
    element("depth-label").hidden = data.depth === 1 && program.dimensions < 3;
  }

  plan() {
    const [width, height, depth] = SIDES.map((side) => control(side).valueAsNumber);
    write("advice", this.advice({ width, height, depth }));
    const box = control("T");
    const givenT = box.value === "" && !box.validity.badInput ? null : box.valueAsNumber;
    const plan = new Plan(this.program, { width, height, depth }, givenT);
    box.placeholder = givenT === null ? `${plan.T}` : "the scheme's";
    return plan;
  }

  /** @param {Shape} shape */
  advice({ width, height }) {
    const { resizable, oddWidth, dimensions } = this.program;
    const notes = ["A live run tosses its own coins. Drawing makes the lattice a new start."];
    if (!resizable)
      notes.push("This scheme's rules depend on the size, so the page cannot resize it.");
    if (oddWidth && width % 2) notes.push(`On this width, ${oddWidth}.`);
    if (dimensions === 1 && height > 1) notes.push("This scheme is for rings, so rows never meet.");
    return notes.join(" ");
  }

  /** @param {Plan} plan @param {Int32Array} start */
  begin(plan, start) {
    const { depth } = plan.shape;
    const length = Math.min(depth, MOST_LAYERS);
    const spread = Array.from({ length }, (_, k) => Math.floor((k * depth) / length));
    return new Live(plan, start, depth === this.data.depth ? this.data.layers : spread);
  }

  /** @param {Plan} plan */
  randomRun(plan = this.plan()) {
    const density = control("density").valueAsNumber;
    if (!(density >= 0 && density <= 1)) throw new Refusal("The density must be from 0 to 1.");
    const grid = new Grid(plan.shape);
    const start = grid.blank();
    tossCoins(density, start);
    grid.trim(start);
    return this.begin(plan, start);
  }

  /** Keeps the start of the last live run, or else of the recording, if it fits. @param {Live | null} last */
  nextRun(last) {
    const plan = this.plan();
    const fits = (/** @type {Shape} */ other) =>
      SIDES.every((side) => other[side] === plan.shape[side]);
    if (last && fits(last.shape)) return this.begin(plan, last.start);
    const bits = this.recordedStart;
    if (!bits || !fits(this.data)) return this.randomRun(plan);
    const start = new Grid(plan.shape).filled((row, column) =>
      bitAt(bits, row * this.data.width + column),
    );
    return this.begin(plan, start);
  }
}
