// What the page says of a run: its figures, its charts and the cell under the cursor.

/** @import {Spot} from "./board.js" */
/** @import {Playback} from "./player.js" */
/** @import {Picture, Sample} from "./types.js" */
import { element, make, withCommas, write } from "./dom.js";

const MOST_TICKS = 5;

/** @param {Playback} run */
function verdictText({ over, verdict, answer, task }) {
  if (!over) return "not yet";
  if (verdict === null) return "undecided";
  if (task === "synchronise") return "a blink, correct";
  if (answer === null) return `${verdict}, from a tie`;
  return `${verdict}, ${verdict === answer ? "correct" : "wrong"}`;
}

/**
 * Both charts are 1000 wide and 100 high. Each phase gets the same width, or a short one would vanish.
 * @param {Playback} run @param {number} step @param {number} cells
 */
function showCharts({ samples, chartEnds }, step, cells) {
  const edges = [0, ...(chartEnds.length ? chartEnds : [1])];
  /** @param {number} at */
  const across = (at) => {
    const phase = edges.findIndex((edge) => at <= edge) - 1;
    if (phase < 0) return "0";
    const within = (at - edges[phase]) / (edges[phase + 1] - edges[phase]);
    return ((1000 * (phase + within)) / (edges.length - 1)).toFixed(1);
  };
  const upright = (/** @type {number} */ at) => `M${across(at)} -3V103`;
  /** @param {string} id @param {(sample: Sample) => number} height From 0 to 1. */
  const curve = (id, height) => {
    const points = samples.map(
      (each) => `${across(each[0])} ${(100 - 100 * height(each)).toFixed(1)}`,
    );
    element(id).setAttribute("d", `M${points.join("L")}`);
  };
  const most = samples.reduce((top, each) => Math.max(top, ...each.slice(3)), 1);
  curve("share", ([, , ones]) => ones / cells);
  curve("pairs-00", ([, , , pairs00]) => Math.log1p(pairs00) / Math.log1p(most));
  curve("pairs-11", ([, , , , pairs11]) => Math.log1p(pairs11) / Math.log1p(most));
  const borders = edges.slice(1, -1).map(upright);
  for (const chart of ["share", "pairs"]) {
    element(`${chart}-phases`).setAttribute("d", borders.join(""));
    element(`${chart}-now`).setAttribute("d", upright(step));
  }
  write("pairs-caption", `Pairs 00 (solid) and 11 (dashed), log scale to ${withCommas(most)}`);
  const ticks = edges.length <= MOST_TICKS ? edges : [0, edges[edges.length - 1]];
  const labels = ticks.map((tick) => make("span", "", tick ? withCommas(tick) : "step 0"));
  element("axis").replaceChildren(...labels);
}

/** @param {Playback} run */
export function showReadings(run) {
  const [step, phase, ones, pairs00, pairs11] = run.sample();
  const cells = run.shape.width * run.shape.height * run.shape.depth;
  const share = `${((100 * ones) / cells).toFixed(2)}%`;
  write("title", run.title);
  write("step", `${withCommas(step)} of ${withCommas(run.length)}`);
  write("phase", run.phaseName ? `${phase}: ${run.phaseName}` : `${phase}`);
  write("ones", `${withCommas(ones)} of ${withCommas(cells)} (${share})`);
  write("pairs", `00: ${withCommas(pairs00)}; 11: ${withCommas(pairs11)}`);
  const answer = run.task === "synchronise" ? "a blink" : `${run.answer ?? "none: a tie"}`;
  write("answer-title", run.task === "density" ? "True majority" : "Right answer");
  write("majority", answer);
  write("verdict", verdictText(run));
  showCharts(run, step, cells);
}

/** @param {Picture} picture @param {Spot | null} spot @param {string[]} planes @param {boolean} layered */
export function cellText({ layers, rows, columns, stride, codes, steps }, spot, planes, layered) {
  if (!spot) return "Point at a cell to read it.";
  const column = `column ${spot.column * stride}`;
  if (steps && spot.row >= steps.length) return column;
  const place = [
    steps ? `step ${withCommas(steps[spot.row])}` : `row ${spot.row * stride}`,
    column,
  ];
  if (layered) place.unshift(`layer ${layers[spot.panel]}`);
  const code = codes[(spot.panel * rows + spot.row) * columns + spot.column];
  const values = planes.map((name, k) => `${name} = ${(code >> (2 + k)) & 1}`);
  return `${place.join(", ")}: ${[`s = ${code & 1}`, ...values].join(", ")}`;
}

/** @param {Picture} picture */
export function pictureNote({ stride, steps }) {
  const notes = [];
  if (steps) notes.push(`Time runs down, from step ${withCommas(steps[0])}.`);
  if (steps?.some((step, row) => step !== steps[0] + row)) notes.push("Rows skip some steps.");
  if (stride > 1) notes.push(`The picture shows one cell in ${stride} along each side.`);
  return notes.join(" ");
}
