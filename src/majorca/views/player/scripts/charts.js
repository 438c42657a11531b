// Two charts against the steps: the share of ones, and the counts that the colours show.

/** @import {Legend} from "./legend.js" */
/** @import {Playback} from "./player.js" */
/** @import {Sample} from "./types.js" */
import { element, roundTicks, tickLabel, withCommas } from "./dom.js";

/**
 * @typedef {{colour: string, value: (sample: Sample) => number}} Curve
 * @typedef {{heightOf: (value: number) => number, ticks: [number, string][]}} Scale Heights are 0 to 1.
 */

const MOST_LABELLED_PHASES = 4;

/** @type {Scale} */
const SHARES = {
  heightOf: (share) => share,
  ticks: [0, 0.5, 1].map((share) => [share, `${100 * share}%`]),
};

/** A logarithmic scale that has room for 0, so that the last few can be seen to go. @param {number} most @returns {Scale} */
function logScale(most) {
  const decades = Math.max(1, Math.ceil(Math.log10(most)));
  const every = Math.ceil(decades / 3);
  const powers = Array.from({ length: decades }, (_, k) => k + 1).filter((k) => k % every === 0);
  return {
    heightOf: (count) => Math.log1p(count) / Math.log1p(10 ** decades),
    ticks: [0, ...powers.map((k) => 10 ** k)].map((n) => [
      n,
      n < 1e6 ? withCommas(n) : `${n / 1e6}M`,
    ]),
  };
}

/** Each phase gets the same width, or a short one would vanish. @param {number[]} ends The last step of each. */
function stepAxis(ends) {
  const edges = [0, ...(ends.length ? ends : [1])];
  const last = edges[edges.length - 1];
  /** @param {number} step */
  const shareOf = (step) => {
    const phase = edges.findIndex((edge) => step <= edge) - 1;
    if (phase < 0) return 0;
    return (phase + (step - edges[phase]) / (edges[phase + 1] - edges[phase])) / (edges.length - 1);
  };
  const borders = edges.length - 1 <= MOST_LABELLED_PHASES ? edges : [0, last];
  return { shareOf, ticks: edges.length > 2 ? borders : roundTicks(0, last, 5) };
}

class Chart {
  constructor() {
    const template = /** @type {HTMLTemplateElement} */ (element("chart"));
    this.figure = /** @type {Element} */ (template.content.children[0].cloneNode(true));
    this.labels = "";
    element("charts").append(this.figure);
  }

  /** @param {string} selector */
  part(selector) {
    return /** @type {SVGElement} */ (this.figure.querySelector(selector));
  }

  /** The drawing is 1000 wide and 100 high. @param {string} title @param {Curve[]} curves @param {Scale} scale @param {Playback} run */
  show(title, curves, scale, run) {
    const axis = stepAxis(run.chartEnds);
    const x = (/** @type {number} */ step) => (1000 * axis.shareOf(step)).toFixed(1);
    const y = (/** @type {number} */ value) => (100 - 100 * scale.heightOf(value)).toFixed(1);
    const paths = curves.map(({ colour, value }, k) => {
      const path = /** @type {SVGElement} */ (this.part(".now").cloneNode());
      const points = run.samples.map((sample) => `${x(sample[0])} ${y(value(sample))}`);
      path.setAttribute("class", "curve");
      path.setAttribute("d", `M${points.join("L")}`);
      path.style.stroke = colour;
      // A count of zeros is drawn thicker, so that it shows under an equal count of ones.
      if (curves.length > 1 && k % 2 === 0) path.style.strokeWidth = "3";
      return path;
    });
    this.part("g").replaceChildren(...paths);
    this.part(".now").setAttribute("d", `M${x(run.sample()[0])} 0V100`);

    const labels = [title, scale.ticks, run.chartEnds].join();
    if (labels === this.labels) return;
    this.labels = labels;
    this.part("figcaption").textContent = title;
    this.part("svg").setAttribute("aria-label", title);
    const levels = scale.ticks.map(([value]) => `M0 ${y(value)}H1000`);
    const uprights = axis.ticks.map((step) => `M${x(step)} 0V100`);
    this.part(".guide").setAttribute("d", [...levels, ...uprights].join(""));
    this.part(".ticks").replaceChildren(
      ...scale.ticks.map(([value, text]) => tickLabel("beside", 1 - scale.heightOf(value), text)),
      ...axis.ticks.map((step) =>
        tickLabel("below", axis.shareOf(step), step ? withCommas(step) : "step 0"),
      ),
    );
  }
}

/** @param {Legend} legend @param {Playback} run @returns {[title: string, Curve[]]} */
function countsFor({ colouring, data, shownPlanes }, run) {
  /** @param {string} colour @param {number} place In a sample. @returns {Curve} */
  const curve = (colour, place) => ({ colour, value: (sample) => sample[place] });
  if (colouring === "pairs") {
    const [, , colour00, colour11] = data.colours.kinds;
    return ["Pairs of 0s (blue) and of 1s (orange)", [curve(colour00, 3), curve(colour11, 4)]];
  }
  if (colouring === "planes" && shownPlanes.length) {
    const names = shownPlanes.map((plane) => plane.name).join(", ");
    const curves = shownPlanes.flatMap(({ colours, index }) =>
      colours.map((colour, value) => curve(colour, 5 + 2 * index + value)),
    );
    return [`Counts of ${names}, in the colours above`, curves];
  }
  const title = data.isGraph ? "Edges that join a 0 to a 1" : "Places in a row where a 0 meets a 1";
  return [title, [{ colour: "#000", value: ([, , , of00, of11]) => run.links - of00 - of11 }]];
}

export class Charts {
  shares = new Chart();
  counts = new Chart();

  /** @param {Playback} run @param {Legend} legend */
  show(run, legend) {
    const cells = run.shape.width * run.shape.height * run.shape.depth;
    /** @type {Curve} */
    const ones = { colour: "#000", value: ([, , count]) => count / cells };
    const widths = run.chartEnds.length > 1 ? " (each phase gets the same width)" : "";
    this.shares.show(`Share of ones${widths}`, [ones], SHARES, run);
    const [title, curves] = countsFor(legend, run);
    let most = 1;
    for (const { value } of curves)
      for (const each of run.samples) most = Math.max(most, value(each));
    this.counts.show(`${title}, log scale`, curves, logScale(most), run);
  }
}
