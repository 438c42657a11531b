// What the page says in words: of the run, of the picture, and of the cell under the cursor.

/** @import {Playback} from "./player.js" */
/** @import {Data, Picture, Spot} from "./types.js" */
import { withCommas, write } from "./dom.js";

/** @param {Playback} run @param {number} cells */
function answerText({ task, answer, samples }, cells) {
  if (task === "synchronise") return "a blink at the last step";
  const [, , ones] = samples[0];
  const [value, count] = task === "density" && answer === 0 ? [0, cells - ones] : [1, ones];
  const start = `${withCommas(count)} of ${withCommas(cells)} began as ${value}`;
  return answer === null ? `none, for a tie: ${start}` : `all ${answer}, since ${start}`;
}

/** @param {Playback} run */
function verdictText({ hasEnded, verdict, answer, task }) {
  if (!hasEnded) return "not yet reached";
  if (verdict === null) return "undecided: time ran out";
  if (task === "synchronise") return "correct: they blink";
  if (answer === null) return `they chose ${verdict}`;
  return `${verdict === answer ? "correct" : "wrong"}: they chose ${verdict}`;
}

/** A replay keeps only some steps, so the button says how far it goes. @param {number} steps */
function forwardText(steps) {
  return steps > 1 ? `Skip ${withCommas(steps)} steps` : "Step";
}

/** @param {Playback} run */
export function showReadings(run) {
  const [step, phase, ones] = run.sample();
  const cells = run.shape.width * run.shape.height * run.shape.depth;
  write("title", run.title);
  write("step", `${withCommas(step)} of ${withCommas(run.length)}`);
  write("phase", run.phaseName ? `${phase}: ${run.phaseName.replaceAll("_", " ")}` : `${phase}`);
  write("ones", `${withCommas(ones)} (${((100 * ones) / cells).toFixed(2)}%)`);
  write("answer", answerText(run, cells));
  write("verdict", verdictText(run));
  write("forward", forwardText(run.stepsToNext));
}

/** @param {Picture} picture @param {Spot | null} spot @param {Data} data @param {boolean} isCube */
export function cellText({ layers, rows, columns, stride, codes, steps }, spot, data, isCube) {
  const noun = data.isGraph ? "node" : "cell";
  if (!spot || (steps && spot.row >= steps.length)) return `Point at a ${noun} to read it.`;
  const column = spot.column * stride;
  const place = [`${data.isGraph ? "node" : "column"} ${data.network?.names[column] ?? column}`];
  if (steps) place.unshift(`step ${withCommas(steps[spot.row])}`);
  else if (!data.isGraph) place.unshift(`row ${spot.row * stride}`);
  if (isCube) place.unshift(`layer ${layers[spot.panel]}`);
  const code = codes[(spot.panel * rows + spot.row) * columns + spot.column];
  const values = data.planes.map((name, k) => `${name} = ${(code >> (2 + k)) & 1}`);
  return `At ${place.join(", ")}: ${[`s = ${code & 1}`, ...values].join(", ")}.`;
}

/** @param {Picture} picture @param {Playback} run @param {Data} data */
export function pictureNote({ stride, steps }, run, data) {
  const noun = data.isGraph ? "node" : "cell";
  const notes = [];
  if (steps) notes.push(`Each row has the ${noun}s at one step, and time runs down.`);
  if (steps?.some((step, row) => step !== steps[0] + row)) notes.push("Rows skip some steps.");
  if (stride > 1)
    notes.push(`The picture shows one ${noun} in ${stride}${steps ? "" : " along each side"}.`);
  if (run.layers.length < run.shape.depth) {
    notes.push(`The replay has ${run.layers.length} of ${run.shape.depth} layers; Live has all.`);
  }
  return notes.join(" ");
}
