// A scheme on a lattice of one size, with every length and chance worked out.

/** @import {Changes, Circuit, Offset, Phase, Program, Shape, Tree} from "../types.js" */
/** @import {Fraction} from "./arithmetic.js" */
import { exactly, Refusal, roundDown, toFloat, workOut } from "./arithmetic.js";
import { FIXED_ENDS } from "./padding.js";
import { parseArithmetic } from "./parsing.js";

/**
 * @typedef {{circuit: Circuit, chances: number[]}} Rule
 * @typedef {{phase: Phase, rules: Rule[], steps: number}} Stage
 * @typedef {{stages: Stage[], repetitionSteps: number, first: number, last: number}} Section
 *   A phase or a repeated group, between two steps. A repetition is one pass through its stages.
 */

const MOST_STEPS = 1e12;

/** The rule s ^ coin(chance). @param {Tree} chance @returns {Circuit} */
function flipping(chance) {
  /** @type {Offset} */
  const here = [0, 0, 0];
  const exclusiveOr = 0b0110;
  return {
    ops: [
      ["plane", "s", []],
      ["coin", 0, []],
      [
        "gate",
        exclusiveOr,
        [
          [0, here],
          [1, here],
        ],
      ],
    ],
    outputs: [["s", 2]],
    coins: [chance],
  };
}

/** @param {Program} program @param {Shape} shape */
function checkShape(program, { width, height, depth }) {
  if (![width, height, depth].every((side) => Number.isInteger(side) && side >= 1)) {
    throw new Refusal("Each side must be a whole number, 1 or more.");
  }
  if (width * height * depth > program.mostCells) {
    const most = program.mostCells.toLocaleString("en");
    throw new Refusal(`The page runs at most ${most} cells: pick a smaller size.`);
  }
  for (const [name, tile] of program.tiles) {
    if (depth % tile.length || height % tile[0].length || width % tile[0][0].length) {
      throw new Refusal(`${name} does not divide a lattice of this size.`);
    }
  }
}

/** @param {number} count @param {string} what */
function checkedCount(count, what) {
  if (Number.isInteger(count) && count >= 0 && count <= MOST_STEPS) return count;
  throw new Refusal(`${what} must be a whole number from 0 to 10^12, not ${count}.`);
}

export class Plan {
  /** @param {Program} program @param {Shape} shape @param {number | null} givenT @param {Changes} changes */
  constructor(program, shape, givenT, changes = {}) {
    checkShape(program, shape);
    this.program = program;
    this.shape = shape;
    this.givenT = givenT;
    this.noise = changes.noise ?? program.noise;
    this.boundary = changes.boundary ?? program.boundary;
    this.changedParameters = new Map(changes.parameters);
    this.cells = shape.width * shape.height * shape.depth;
    const sizes = Object.entries({ ...shape, cells: this.cells });
    this.values = new Map(sizes.map(([name, size]) => [name, exactly(size)]));
    this.definitions = new Map(program.definitions);
    for (const [name, text] of this.changedParameters) {
      this.definitions.set(name, parseArithmetic(text, name));
    }
    if (givenT !== null) this.values.set("T", exactly(checkedCount(givenT, "T")));
    this.T = this.count(["name", "T"], "T");
    for (const name of this.changedParameters.keys()) this.lookUp(name);
    const noise = this.rule(flipping(parseArithmetic(this.noise, "the noise")));
    this.noiseRules = noise.chances[0] ? [noise] : [];
    this.setup = this.rule(program.setup);
    /** @type {Section[]} */
    this.sections = [];
    this.length = 0;
    for (const group of program.groups) {
      const stages = group.phases.map((phase) => this.stage(phase));
      const times = this.count(group.times, "The number of repetitions");
      const repetitionSteps = stages.reduce((sum, stage) => sum + stage.steps, 0);
      const first = this.length;
      this.length += checkedCount(times * repetitionSteps, "The steps of all repetitions");
      if (times) this.sections.push({ stages, repetitionSteps, first, last: this.length });
    }
    const idle = { phase: program.groups[0].phases[0], rules: [], steps: 0 };
    this.firstStage = this.sections[0]?.stages[0] ?? idle;
    this.lastStage = this.sections.at(-1)?.stages.at(-1) ?? idle;
  }

  /** @param {string} name @returns {Fraction} */
  lookUp = (name) => {
    let value = this.values.get(name);
    if (!value) {
      const tree = this.definitions.get(name);
      if (!tree) throw new Refusal(`${name} is unknown here, or is defined by itself.`);
      this.definitions.delete(name);
      value = workOut(tree, this.lookUp);
      if (name === "T") value = { top: roundDown(value), bottom: 1n };
      this.values.set(name, value);
    }
    return value;
  };

  /** @param {Tree} tree @param {string} what */
  count(tree, what) {
    return checkedCount(Number(roundDown(workOut(tree, this.lookUp))), what);
  }

  /** @param {Circuit} circuit @returns {Rule} */
  rule(circuit) {
    const chances = circuit.coins.map((tree) => toFloat(workOut(tree, this.lookUp)));
    const wrong = chances.find((chance) => chance < 0 || chance > 1);
    if (wrong !== undefined)
      throw new Refusal(`A chance must be from 0 to 1, but one would be ${wrong}.`);
    return { circuit, chances };
  }

  /** @param {Phase} phase @returns {Stage} */
  stage(phase) {
    const steps = this.count(phase.steps, `The length of phase ${phase.number}`);
    return {
      phase,
      steps,
      rules: [...phase.rules.map((circuit) => this.rule(circuit)), ...this.noiseRules],
    };
  }

  /** The scheme's name, with the parameters that differ from its file's. */
  get label() {
    const settings = this.program.parameters
      .filter(({ name, isSet }) => isSet || this.changedParameters.has(name))
      .map(({ name, text }) => `${name}=${this.changedParameters.get(name) ?? text}`);
    return [this.program.name, ...settings].join(" ");
  }

  /** How a title says the conditions that differ from their defaults. */
  get conditions() {
    const noise = this.noiseRules.length ? [`noise ${this.noise}`] : [];
    const boundary = this.boundary === "wrap" ? [] : [`boundary ${this.boundary}`];
    return [...noise, ...this.program.conditions, ...boundary];
  }

  /** Whether a consensus in the last phase ends the run. @param {number} value */
  endsAt(value) {
    if (this.program.task === "synchronise") return false;
    if (this.program.untilConsensus) return true;
    const showsOnlyValue = (FIXED_ENDS[this.boundary] ?? []).every((end) => end === value);
    const { keepsOnTorus, keepsInBounds } = this.lastStage.phase;
    const keeps = this.boundary === "wrap" ? keepsOnTorus : keepsInBounds;
    return !this.noiseRules.length && showsOnlyValue && keeps[value];
  }

  /** The stage that takes a step. The start is in the first. @param {number} step */
  stageAt(step) {
    const section = this.sections.find((each) => each.first < step && step <= each.last);
    if (!section) return this.firstStage;
    let left = (step - section.first - 1) % section.repetitionSteps;
    let index = 0;
    while (left >= section.stages[index].steps) left -= section.stages[index++].steps;
    return section.stages[index];
  }
}
