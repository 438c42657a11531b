// The colours of cells, and the boxes that show or hide pairs and planes.

/** @import {Data} from "./types.js" */
import { element, make } from "./dom.js";

/** The word that ImageData holds for a colour such as #0072b2. @param {string} colour */
export function asPixel(colour) {
  const channels = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
}

/** @param {string} colour */
function swatch(colour) {
  const made = make("span", "swatch");
  made.style.background = colour;
  return made;
}

export class Legend {
  /** @param {Data} data @param {() => void} changed */
  constructor({ planes, colours }, changed) {
    const [zero, one, pair00, pair11] = colours.kinds;
    this.plain = [zero, one].map(asPixel);
    element("pairs-00").style.stroke = pair00;
    element("pairs-11").style.stroke = pair11;
    element("legend").append(make("span", "", "s", swatch(zero), "0", swatch(one), "1"));

    /** @param {string} name @param {number} bit @param {string[]} over @param {string[]} labels @param {boolean} shown */
    const overlay = (name, bit, over, labels, shown) => {
      const box = make("input", "");
      box.type = "checkbox";
      box.checked = shown;
      box.addEventListener("change", changed);
      const keys = [swatch(over[0]), labels[0], swatch(over[1]), labels[1]];
      element("legend").append(make("label", "", box, ` ${name} `, ...keys));
      return { bit, box, pixels: over.map(asPixel) };
    };
    const pairs = overlay("pairs", 1, [pair00, pair11], ["00", "11"], planes.length === 0);
    // Planes past the last colour use the colours again, so they begin hidden.
    const count = colours.planes.length;
    const extras = planes.map((name, k) =>
      overlay(name, 2 + k, colours.planes[k % count], ["on 0", "on 1"], k < count),
    );
    this.overlays = [...extras, pairs];
  }

  /** A cell takes the colour of the first shown overlay that it is in. @returns {(code: number) => number} */
  painter() {
    const shown = this.overlays.filter((overlay) => overlay.box.checked);
    return (code) => {
      for (const { bit, pixels } of shown) if ((code >> bit) & 1) return pixels[code & 1];
      return this.plain[code & 1];
    };
  }
}
