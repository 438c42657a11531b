// Draws a picture's layers side by side, one pixel a cell, and lets the browser enlarge them.

/** @import {Box, Painter, Picture, Spot} from "../types.js" */
/** @import {Viewport} from "./viewport.js" */
import { make, place, roundTicks, tickLabel, withCommas } from "../dom.js";

// In CSS pixels.
const GAP = 8;
const LABEL_HEIGHT = 16;
const AXIS_WIDTH = 50;
const THINNEST = 16;
const LARGEST_CELL = 120;
const RULED_FROM = 10;
const SAVED_SIDE = 1200;

const BETWEEN_SAVED_LAYERS = "#888";

/** Large cells get a whole number of the screen's pixels, or they would be uneven. @param {number} side */
function evenSide(side) {
  const pixels = side * devicePixelRatio;
  return pixels >= 4 ? Math.floor(pixels + 1e-6) / devicePixelRatio : side;
}

export class LatticeView {
  /** @type {{canvas: HTMLCanvasElement, figure: HTMLElement, lines: HTMLElement}[]} */
  panels = [];
  /** @type {Box[]} Where each panel lies. */
  boxes = [];
  ticks = make("div", "ticks");
  contents = "";
  cell = { width: 1, height: 1 };
  mostZoom = 1;

  /** @param {HTMLElement} board @param {boolean} isGraph */
  constructor(board, isGraph) {
    this.board = board;
    this.isGraph = isGraph;
  }

  /** Makes a panel for each layer, unless those that are there will do. @param {Picture} picture @param {boolean} isCube */
  build({ layers, rows, columns, steps }, isCube) {
    const contents = [layers, rows, columns, Boolean(steps), isCube].join();
    if (contents === this.contents) return;
    this.contents = contents;
    this.panels = layers.map((layer) => {
      const canvas = Object.assign(make("canvas", ""), { width: columns, height: rows });
      const lines = make("div", "lines");
      const figure = make("figure", "layer", canvas, lines);
      if (isCube)
        figure.append(make("figcaption", "", `${layers.length > 36 ? "" : "layer "}${layer}`));
      if (steps) figure.append(this.ticks);
      return { canvas, figure, lines };
    });
    this.board.replaceChildren(...this.panels.map((panel) => panel.figure));
  }

  /** The largest cells that fit, and how many layers then lie in a row. @param {Picture} picture @param {Box} room @param {number} label */
  fitted({ layers, rows, columns, steps }, room, label) {
    if (steps) {
      // A diagram keeps its width as it grows, so its rows may be squeezed.
      const width = evenSide(Math.min(room.width / columns, LARGEST_CELL / 2));
      const height = evenSide(
        Math.min(room.height / rows, this.isGraph ? LARGEST_CELL / 2 : width),
      );
      return { across: 1, width, height };
    }
    const sides = layers.map((_, k) => {
      const down = Math.ceil(layers.length / (k + 1));
      const width = (room.width + GAP) / (k + 1) - GAP;
      const height = (room.height + GAP) / down - GAP - label;
      return Math.min(width / columns, height / rows);
    });
    const best = Math.max(...sides);
    const side = evenSide(Math.max(best, 0.01));
    return {
      across: sides.indexOf(best) + 1,
      width: side,
      height: Math.max(side, THINNEST / rows),
    };
  }

  /** Places the panels, and returns the box around them all. @param {Picture} picture @param {boolean} isCube @param {Box} room @param {Viewport} viewport */
  arrange(picture, isCube, room, viewport) {
    this.build(picture, isCube);
    if (picture.steps) room = { ...room, left: AXIS_WIDTH, width: room.width - AXIS_WIDTH };
    const label = isCube ? LABEL_HEIGHT : 0;
    const { across, ...fit } = this.fitted(picture, room, label);
    this.mostZoom = LARGEST_CELL / fit.width;
    this.cell = {
      width: evenSide(fit.width * viewport.zoom),
      height: evenSide(fit.height * viewport.zoom),
    };
    const width = Math.max(THINNEST, this.cell.width * picture.columns);
    const height = this.cell.height * picture.rows;
    const [pitchX, pitchY] = [Math.ceil(width + GAP), Math.ceil(height + GAP + label)];
    const down = Math.ceil(this.panels.length / across);
    const whole = viewport.box(across * pitchX - GAP, down * pitchY - GAP, room);
    this.boxes = this.panels.map(({ figure, lines }, k) => {
      const left = whole.left + (k % across) * pitchX;
      const box = { left, top: whole.top + label + Math.floor(k / across) * pitchY, width, height };
      place(figure, box);
      lines.hidden = Math.min(this.cell.width, this.cell.height) < RULED_FROM;
      lines.style.backgroundSize = `${width / picture.columns}px ${this.cell.height}px`;
      return box;
    });
    return whole;
  }

  /** @param {Picture} picture @param {Painter} pixelOf */
  paint({ rows, columns, codes, steps }, pixelOf) {
    this.panels.forEach(({ canvas }, panel) => {
      const image = new ImageData(columns, rows);
      const pixels = new Uint32Array(image.data.buffer);
      // Rows that a diagram has not reached stay transparent.
      const reached = (steps?.length ?? rows) * columns;
      for (let k = 0; k < reached; k++) pixels[k] = pixelOf(codes[panel * pixels.length + k]);
      canvas.getContext("2d")?.putImageData(image, 0, 0);
    });
    if (steps) this.labelSteps(steps, rows);
  }

  /** @param {number[]} steps @param {number} rows */
  labelSteps(steps, rows) {
    const most = Math.max(2, Math.min(40, (steps.length * this.cell.height) / 50));
    const labels = [];
    let lastTop = Number.NEGATIVE_INFINITY;
    for (const step of roundTicks(steps[0], steps[steps.length - 1], most)) {
      const row = steps.findIndex((each) => each >= step) + 0.5;
      if (row * this.cell.height < lastTop + LABEL_HEIGHT) continue;
      lastTop = row * this.cell.height;
      labels.push(tickLabel("beside", row / rows, step ? withCommas(step) : "step 0"));
    }
    this.ticks.replaceChildren(...labels);
  }

  /** @param {Spot} spot @returns {Box} */
  boxOf({ panel, row, column }) {
    const { canvas } = this.panels[panel];
    const box = this.boxes[panel];
    const [width, height] = [box.width / canvas.width, box.height / canvas.height];
    return { left: box.left + column * width, top: box.top + row * height, width, height };
  }

  /** @param {number} x @param {number} y @returns {Spot | null} */
  spotAt(x, y) {
    for (const [panel, { canvas }] of this.panels.entries()) {
      const box = this.boxes[panel];
      const column = Math.floor(((x - box.left) / box.width) * canvas.width);
      const row = Math.floor(((y - box.top) / box.height) * canvas.height);
      if (column >= 0 && column < canvas.width && row >= 0 && row < canvas.height) {
        return { panel, row, column };
      }
    }
    return null;
  }

  /** The cells, with a whole number of pixels each, and the layers in a square. @param {Picture} picture */
  snapshot({ rows, columns, steps }) {
    const across = Math.ceil(Math.sqrt(this.panels.length));
    const down = Math.ceil(this.panels.length / across);
    const reached = steps?.length ?? rows;
    const [width, height] = [across * (columns + 1) - 1, down * (reached + 1) - 1];
    const scale = Math.max(1, Math.floor(SAVED_SIDE / Math.max(width, height)));
    const saved = Object.assign(make("canvas", ""), {
      width: width * scale,
      height: height * scale,
    });
    const pen = /** @type {CanvasRenderingContext2D} */ (saved.getContext("2d"));
    pen.imageSmoothingEnabled = false;
    pen.fillStyle = BETWEEN_SAVED_LAYERS;
    pen.fillRect(0, 0, saved.width, saved.height);
    pen.scale(scale, scale);
    this.panels.forEach(({ canvas }, k) => {
      pen.drawImage(canvas, (k % across) * (columns + 1), Math.floor(k / across) * (reached + 1));
    });
    return saved;
  }
}
