// The part of the page that shows the cells. A view draws them, and the viewport says where.

/** @import {Data, Painter, Picture, Spot} from "../types.js" */
import { element, make, place } from "../dom.js";
import { LatticeView } from "./lattices.js";
import { NetworkView } from "./network.js";
import { Viewport } from "./viewport.js";

const MARGIN = 8; // in CSS pixels

export class Board {
  element = element("board");
  viewport = new Viewport();
  cursor = make("div", "cursor");
  /** The box around the whole picture. */
  whole = { left: 0, top: 0, width: 1, height: 1 };
  size = { width: 0, height: 0 };

  /** @param {Data} data @param {() => void} repaint */
  constructor({ network, isGraph }, repaint) {
    this.repaint = repaint;
    this.view = network
      ? new NetworkView(this.element, network)
      : new LatticeView(this.element, isGraph);
    // To ask for the size at each repaint would make the browser lay the page out twice.
    new ResizeObserver(() => {
      this.size = { width: this.element.clientWidth, height: this.element.clientHeight };
      repaint();
    }).observe(this.element);
  }

  /** @param {Picture} picture @param {Painter} pixelOf @param {boolean} isCube */
  show(picture, pixelOf, isCube) {
    if (!this.size.width) return;
    const [width, height] = [this.size.width - 2 * MARGIN, this.size.height - 2 * MARGIN];
    const room = { left: MARGIN, top: MARGIN, width, height };
    this.whole = this.view.arrange(picture, isCube, room, this.viewport);
    this.view.paint(picture, pixelOf);
  }

  /** @param {number} right @param {number} down */
  pan(right, down) {
    this.viewport.pan(right, down, this.whole);
    this.repaint();
  }

  /** Keeps still what is at a point of the board. @param {number} factor */
  zoomBy(factor, x = this.size.width / 2, y = this.size.height / 2) {
    const before = this.whole;
    this.viewport.zoomBy(factor, this.view.mostZoom);
    this.repaint();
    if (this.viewport.zoom === 1) return;
    const { left, top, width, height } = this.whole;
    const movedX = left + ((x - before.left) * width) / before.width;
    const movedY = top + ((y - before.top) * height) / before.height;
    this.pan(x - movedX, y - movedY);
  }

  fit() {
    this.viewport.reset();
    this.repaint();
  }

  /** @param {Spot | null} spot */
  mark(spot) {
    if (!spot) {
      this.cursor.remove();
      return;
    }
    this.element.append(this.cursor);
    place(this.cursor, this.view.boxOf(spot));
  }

  /** Brings a spot to the middle, if it is out of view. @param {Spot} spot */
  reveal(spot) {
    const { left, top, width, height } = this.view.boxOf(spot);
    const isInView =
      left >= 0 && top >= 0 && left + width <= this.size.width && top + height <= this.size.height;
    if (!isInView) this.pan(this.size.width / 2 - left, this.size.height / 2 - top);
  }

  /** Where an event was, from the board's corner. @param {MouseEvent} event @returns {[number, number]} */
  pointOf(event) {
    const box = this.element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }
}
