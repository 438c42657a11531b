// Draws a small graph as nodes and edges. It offers the board the same methods as `LatticeView`.

/** @import {Box, Network, Painter, Picture, Spot} from "../types.js" */
/** @import {Viewport} from "./viewport.js" */
import { make, place } from "../dom.js";

export class NetworkView {
  canvas = make("canvas", "network");
  /** @type {Box} Where the unit square of the nodes' places lies. */
  square = { left: 0, top: 0, width: 1, height: 1 };
  radius = 1;
  mostZoom = 32;

  /** @param {HTMLElement} board @param {Network} network */
  constructor(board, network) {
    this.board = board;
    this.network = network;
    board.replaceChildren(this.canvas);
  }

  /** @param {Picture} _picture @param {boolean} _isCube @param {Box} room @param {Viewport} viewport */
  arrange(_picture, _isCube, room, viewport) {
    const { clientWidth: width, clientHeight: height } = this.board;
    place(this.canvas, { left: 0, top: 0, width, height });
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    const side = Math.min(room.width, room.height) / (1 + 2 * this.network.radius);
    // Nodes grow more slowly than the distances, so that zooming pulls a crowd apart.
    this.radius = this.network.radius * side * Math.sqrt(viewport.zoom);
    this.square = viewport.box(side * viewport.zoom, side * viewport.zoom, room);
    return this.square;
  }

  /** @param {number} node */
  centre(node) {
    const [x, y] = this.network.places[node];
    return [this.square.left + x * this.square.width, this.square.top + y * this.square.height];
  }

  /** @param {Picture} picture @param {Painter} pixelOf */
  paint({ codes }, pixelOf) {
    const pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.fillStyle = getComputedStyle(this.board).backgroundColor;
    pen.fillRect(0, 0, this.board.clientWidth, this.board.clientHeight);
    pen.strokeStyle = `rgb(0 0 0 / ${this.network.opacity})`;
    for (const [from, to] of this.network.edges) this.drawEdge(pen, from, to);
    pen.strokeStyle = "#444";
    codes.forEach((code, node) => {
      const [x, y] = this.centre(node);
      const [red, green, blue] = new Uint8Array(Uint32Array.of(pixelOf(code)).buffer);
      pen.fillStyle = `rgb(${red} ${green} ${blue})`;
      pen.beginPath();
      pen.arc(x, y, this.radius, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    });
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} from @param {number} to */
  drawEdge(pen, from, to) {
    const [[x0, y0], [x1, y1]] = [this.centre(from), this.centre(to)];
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
    if (this.network.hasArrows) {
      // The arrow's tip is on the rim of the node that reads.
      const back = Math.atan2(y0 - y1, x0 - x1);
      const [x, y] = [x1 + this.radius * Math.cos(back), y1 + this.radius * Math.sin(back)];
      for (const angle of [back - 0.4, back + 0.4]) {
        pen.moveTo(x, y);
        pen.lineTo(x + 10 * Math.cos(angle), y + 10 * Math.sin(angle));
      }
    }
    pen.stroke();
  }

  /** @param {Spot} spot @returns {Box} */
  boxOf({ column }) {
    const [x, y] = this.centre(column);
    const side = 2 * this.radius;
    return { left: x - this.radius, top: y - this.radius, width: side, height: side };
  }

  /** Later nodes are drawn on top, so they are looked at first. @param {number} x @param {number} y @returns {Spot | null} */
  spotAt(x, y) {
    for (let column = this.network.places.length - 1; column >= 0; column--) {
      const [nodeX, nodeY] = this.centre(column);
      if (Math.hypot(x - nodeX, y - nodeY) <= this.radius) return { panel: 0, row: 0, column };
    }
    return null;
  }

  snapshot() {
    return this.canvas;
  }
}
