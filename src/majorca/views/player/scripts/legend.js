// The colours of the cells, and the words that explain them.

/** @import {Colouring, Data, Painter} from "./types.js" */
import { element, make, on, showPressed, write } from "./dom.js";

/** @type {Colouring[]} */
const COLOURINGS = ["plain", "pairs", "planes"];
const PAIR_WORDS = [
  "a 0 with no other 0 beside it",
  "a 1 with no other 1 beside it",
  "a 0 beside a 0 (a pair)",
  "a 1 beside a 1 (a pair)",
];
const LEGEND_NOTES = {
  plain: "",
  pairs: "Beside means just left or right, in its row.",
  planes: "A plane is an extra bit in each cell. One higher in this list covers those below it.",
};

/** @param {string} colour Such as #0072b2. */
function channels(colour) {
  return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
}

/** The word that ImageData holds for a colour. @param {string} colour */
function asPixel(colour) {
  return new Uint32Array(Uint8Array.of(...channels(colour), 255).buffer)[0];
}

export class Legend {
  /** @param {Data} data @param {() => void} changed */
  constructor(data, changed) {
    this.data = data;
    this.changed = changed;
    this.colouring = data.colouring;
    const { planes, colours } = data;
    const words = new Map(data.legend);
    // Planes past the last colour use the colours again, so they begin hidden.
    this.planes = planes.map((name, index) => ({
      name,
      index,
      colours: colours.planes[index % colours.planes.length],
      words: [0, 1].map((s) => words.get(`${name} on ${s}`) ?? `a ${s} with "${name}" set`),
      isShown: index < colours.planes.length,
    }));
    element("pairs").hidden = data.isGraph;
    element("planes").hidden = !planes.length;
    element("colourings").hidden = data.isGraph && !planes.length;
    for (const colouring of COLOURINGS) {
      on(colouring, "click", () => {
        this.colouring = colouring;
        this.explain();
        changed();
      });
    }
    this.explain();
  }

  get shownPlanes() {
    return this.planes.filter((plane) => plane.isShown);
  }

  /** @param {string} colour @param {number} value @param {string} words */
  line(colour, value, words) {
    const swatch = make("span", "swatch", `${value}`);
    const [red, green] = channels(colour);
    swatch.style.background = colour;
    swatch.style.color = red + 2 * green > 450 ? "#000" : "#fff";
    const name = make("strong", "", `${this.data.colours.names[colour]}: `);
    return make("li", "", swatch, make("span", "", name, words));
  }

  /** @param {Legend["planes"][0]} plane */
  linesOfPlane(plane) {
    const lines = plane.colours.map((colour, value) =>
      this.line(colour, value, plane.words[value]),
    );
    const button = make("button", "");
    const label = () => {
      button.textContent = plane.isShown ? "Hide" : "Show";
      button.setAttribute("aria-label", `${button.textContent} ${plane.name}`);
      for (const line of lines) line.style.opacity = plane.isShown ? "" : "0.5";
    };
    button.addEventListener("click", () => {
      plane.isShown = !plane.isShown;
      label();
      this.changed();
    });
    label();
    lines[0].append(button);
    return lines;
  }

  explain() {
    const { colouring } = this;
    const { plain, kinds } = this.data.colours;
    const cell = this.data.isGraph ? "node" : "cell";
    const lines = {
      plain: () => plain.map((colour, s) => this.line(colour, s, `a ${cell} that is ${s}`)),
      pairs: () => kinds.map((colour, look) => this.line(colour, look % 2, PAIR_WORDS[look])),
      planes: () => [
        ...this.planes.flatMap((plane) => this.linesOfPlane(plane)),
        ...[0, 1].map((s) => this.line(kinds[s], s, `any other ${s}`)),
      ],
    };
    element("legend").replaceChildren(...lines[colouring]());
    write("legend-note", LEGEND_NOTES[colouring]);
    for (const each of COLOURINGS) showPressed(each, each === colouring);
  }

  /** @returns {Painter} */
  painter() {
    const { plain, kinds } = this.data.colours;
    const pixels = (this.colouring === "plain" ? plain : kinds).map(asPixel);
    if (this.colouring !== "planes") return (code) => pixels[code & (pixels.length - 1)];
    const overlays = this.shownPlanes.map(({ index, colours }) => ({
      bit: 2 + index,
      over: colours.map(asPixel),
    }));
    return (code) => {
      for (const { bit, over } of overlays) if ((code >> bit) & 1) return over[code & 1];
      return pixels[code & 1];
    };
  }
}
