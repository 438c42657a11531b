// The boxes for the size, T, noise, boundary and parameters, and the live runs that they ask for.

/** @import {Data, Lattice, Program, Shape} from "./types.js" */
import { control, element, make, write } from "./dom.js";
import { Refusal } from "./engine/arithmetic.js";
import { tossCoins } from "./engine/coins.js";
import { Grid } from "./engine/grid.js";
import { Plan } from "./engine/plan.js";
import { bitAt } from "./files.js";
import { Live } from "./live.js";

const SIDES = /** @type {const} */ (["width", "height", "depth"]);

/** @param {Shape} one @param {Shape} other */
export function isSameShape(one, other) {
  return SIDES.every((side) => one[side] === other[side]);
}

/** A box reports a change only when it is left, which would be after the next action. */
export function applyTypedSetting() {
  const box = document.activeElement;
  if (box instanceof HTMLInputElement && element("boxes").contains(box)) box.blur();
}

export class Settings {
  /** @param {Data} data @param {Program} program @param {Uint8Array | null} start The recorded one. */
  constructor(data, program, start) {
    this.data = data;
    this.program = program;
    /** @type {Lattice | null} */
    this.recordedStart = start && {
      shape: data,
      cellAt: (row, column) => bitAt(start, row * data.width + column),
    };
    for (const side of SIDES) control(side).disabled = !program.resizable;
    if (program.parameters.length) {
      element("boxes").append(
        make("p", "note", "The scheme's own parameters, as numbers or arithmetic:"),
      );
    }
    this.parameterBoxes = program.parameters.map(({ name, isFixed }) => {
      const box = Object.assign(make("input", ""), { id: `set-${name}`, disabled: isFixed });
      const label = make("label", "", name, box);
      if (isFixed) label.title = "It shapes the rules, so only majorca watch --set can change it";
      element("boxes").append(label);
      return box;
    });
    this.show(null);
  }

  /** Fills in the boxes from a live run's plan, or else from the recording. @param {Plan | null} plan */
  show(plan) {
    const { program } = this;
    const shape = plan?.shape ?? this.data;
    for (const side of SIDES) control(side).value = `${shape[side]}`;
    element("depth-label").hidden = shape.depth === 1 && program.dimensions < 3;
    const givenT = plan ? plan.givenT : program.givenT;
    control("T").value = `${givenT ?? ""}`;
    control("T").placeholder = givenT === null ? `${(plan ?? this.data).T}` : "the scheme's own";
    control("noise").value = (plan ?? program).noise;
    control("boundary").value = (plan ?? program).boundary;
    program.parameters.forEach(({ name, text }, k) => {
      this.parameterBoxes[k].value = plan?.changedParameters.get(name) ?? text;
    });
    write("advice", this.advice(shape));
    write("problem", "");
  }

  /** @param {Shape} shape */
  advice({ width, height, depth }) {
    const { resizable, oddWidth, dimensions } = this.program;
    const notes = ["Replay shows a recorded run. Any change here begins a new, live one."];
    if (!resizable) notes.push("The rules depend on the size, so the page cannot resize it.");
    if (oddWidth && width % 2) notes.push(`Note that ${oddWidth}.`);
    if (dimensions === 1 && height > 1) notes.push("This scheme is for rings, so rows never meet.");
    if (dimensions < 3 && depth > 1) notes.push("This scheme is not 3D, so layers never meet.");
    return notes.join(" ");
  }

  /** The plan that the boxes ask for. @param {Shape} [shape] In place of theirs. */
  plan(shape) {
    const [width, height, depth] = SIDES.map(
      (side) => shape?.[side] ?? control(side).valueAsNumber,
    );
    if (!this.program.resizable && !isSameShape({ width, height, depth }, this.data)) {
      throw new Refusal(
        "The rules depend on the size, so the lattice must have the recorded size.",
      );
    }
    const box = control("T");
    const givenT = box.value === "" && !box.validity.badInput ? null : box.valueAsNumber;
    /** @type {[string, string][]} */
    const parameters = [];
    this.program.parameters.forEach(({ name, text }, k) => {
      const typed = this.parameterBoxes[k].value.trim();
      if (typed && typed !== text.replaceAll("\n", "").trim()) parameters.push([name, typed]);
    });
    const [noise, boundary] = [control("noise").value.trim() || "0", control("boundary").value];
    return new Plan(this.program, { width, height, depth }, givenT, {
      noise,
      boundary,
      parameters,
    });
  }

  /** @param {Lattice} lattice */
  runFrom({ shape, cellAt }, plan = this.plan(shape)) {
    return new Live(plan, new Grid(plan.shape).filled(cellAt));
  }

  randomRun(plan = this.plan()) {
    const density = control("density").valueAsNumber;
    if (!(density >= 0 && density <= 1)) throw new Refusal("The density must be from 0 to 1.");
    const grid = new Grid(plan.shape);
    const start = grid.blank();
    tossCoins(density, start);
    grid.trim(start);
    return new Live(plan, start);
  }

  /** Keeps the start of a live run, or else of the recording, if it fits. @param {Live | null} last */
  nextRun(last) {
    const plan = this.plan();
    if (last && isSameShape(last.shape, plan.shape)) return new Live(plan, last.start);
    const recorded = this.recordedStart;
    const fits = recorded && isSameShape(recorded.shape, plan.shape);
    return fits ? this.runFrom(recorded, plan) : this.randomRun(plan);
  }
}
