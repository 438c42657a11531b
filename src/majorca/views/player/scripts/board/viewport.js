// The zoom, and which part of the picture is in view.

/** @import {Box} from "../types.js" */

const MOST_ZOOM = 512;

export class Viewport {
  zoom = 1;
  /** The point of the picture that is in the middle of the board, as shares of its sides. */
  middle = { x: 0.5, y: 0.5 };

  reset() {
    this.zoom = 1;
    this.middle = { x: 0.5, y: 0.5 };
  }

  /** Where a picture of some size lies on the board. @param {number} width @param {number} height @param {Box} board @returns {Box} */
  box(width, height, board) {
    const left = Math.round(board.left + board.width / 2 - this.middle.x * width);
    const top = Math.round(board.top + board.height / 2 - this.middle.y * height);
    return { left, top, width, height };
  }

  /** The picture cannot be dragged out of sight. @param {number} right @param {number} down @param {Box} picture */
  pan(right, down, picture) {
    const within = (/** @type {number} */ share) => Math.max(0, Math.min(1, share));
    this.middle = {
      x: within(this.middle.x - right / picture.width),
      y: within(this.middle.y - down / picture.height),
    };
  }

  /** @param {number} factor @param {number} most */
  zoomBy(factor, most) {
    this.zoom = Math.min(this.zoom * factor, Math.max(2, most), MOST_ZOOM);
    if (this.zoom <= 1) this.reset();
  }
}
