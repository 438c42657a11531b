// Draws a picture's layers side by side, one pixel a cell, and lets the browser enlarge them.

/** @import {Picture} from "./types.js" */
import { element, make } from "./dom.js";
import { asPixel } from "./legend.js";

/** @typedef {{panel: number, row: number, column: number}} Spot A place in a picture. */

// In CSS pixels, before zooming.
const TALLEST = 520;
const THINNEST = 16;
const GAP = 8;
const LEAST_PANEL = 140;
const NOT_YET = "#eef0f2";

export class Board {
  /** @type {HTMLCanvasElement[]} */
  canvases = [];
  cursor = make("div", "cursor");
  layout = "";

  /**
   * @param {Picture} picture @param {(code: number) => number} pixelOf
   * @param {number} zoom @param {boolean} labelled
   */
  show(picture, pixelOf, zoom, labelled) {
    const { layers, rows, columns, codes, steps } = picture;
    const room = element("board").offsetWidth - GAP;
    const layout = [layers, rows, columns, Boolean(steps), zoom, room, labelled].join();
    if (layout !== this.layout) this.arrange(picture, zoom, room, labelled);
    this.layout = layout;
    this.canvases.forEach((canvas, panel) => {
      const image = new ImageData(columns, rows);
      const pixels = new Uint32Array(image.data.buffer);
      const reached = (steps?.length ?? rows) * columns;
      for (let k = 0; k < reached; k++) pixels[k] = pixelOf(codes[panel * pixels.length + k]);
      pixels.fill(asPixel(NOT_YET), reached);
      canvas.getContext("2d")?.putImageData(image, 0, 0);
    });
  }

  /** @param {Picture} picture @param {number} zoom @param {number} room @param {boolean} labelled */
  arrange({ layers, rows, columns, steps }, zoom, room, labelled) {
    const across = Math.max(1, Math.min(layers.length, Math.floor(room / LEAST_PANEL)));
    const widest = Math.floor((room - GAP * (across - 1)) / across);
    // A lattice keeps its proportions. A ring's rows are steps, which may be squeezed.
    let cell = steps ? widest / columns : Math.min(widest / columns, TALLEST / rows);
    if (cell >= 4) cell = Math.floor(cell);
    const width = zoom * Math.max(THINNEST, cell * columns);
    const height = zoom * Math.max(THINNEST, Math.min(TALLEST, cell * rows));
    this.canvases = layers.map(() =>
      Object.assign(make("canvas", ""), { width: columns, height: rows }),
    );
    const panels = this.canvases.map((canvas, panel) => {
      const cells = make("div", "cells", canvas);
      cells.style.width = `${width}px`;
      cells.style.height = `${height}px`;
      const label = labelled ? [make("figcaption", "", `layer ${layers[panel]}`)] : [];
      return make("figure", "layer", ...label, cells);
    });
    element("board").replaceChildren(...panels);
  }

  /** @param {Spot | null} spot */
  mark(spot) {
    const canvas = spot && this.canvases[spot.panel];
    if (!spot || !canvas) {
      this.cursor.remove();
      return;
    }
    canvas.after(this.cursor);
    Object.assign(this.cursor.style, {
      left: `${(100 * spot.column) / canvas.width}%`,
      top: `${(100 * spot.row) / canvas.height}%`,
      width: `${100 / canvas.width}%`,
      height: `${100 / canvas.height}%`,
    });
  }

  /** @param {PointerEvent} event @returns {Spot | null} */
  spotUnder(event) {
    for (const [panel, canvas] of this.canvases.entries()) {
      const box = canvas.getBoundingClientRect();
      const column = Math.floor(((event.clientX - box.left) / box.width) * canvas.width);
      const row = Math.floor(((event.clientY - box.top) / box.height) * canvas.height);
      if (column >= 0 && column < canvas.width && row >= 0 && row < canvas.height) {
        return { panel, row, column };
      }
    }
    return null;
  }
}
