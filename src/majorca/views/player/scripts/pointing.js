// Picking and drawing cells, by pointer and by keyboard.

/** @import {Spot} from "./board.js" */
/** @import {Player} from "./player.js" */
import { element } from "./dom.js";

/** @type {Record<string, [panels: number, rows: number, columns: number]>} */
const MOVES = {
  ArrowLeft: [0, 0, -1],
  ArrowRight: [0, 0, 1],
  ArrowUp: [0, -1, 0],
  ArrowDown: [0, 1, 0],
  PageUp: [-1, 0, 0],
  PageDown: [1, 0, 0],
};

/** The row and column in the lattice. In a ring's diagram, only the column counts. @param {Player} player @param {Spot} spot */
function cellOf({ picture, run }, { panel, row, column }) {
  const ownRow = picture.steps ? 0 : row * picture.stride;
  return [picture.layers[panel] * run.shape.height + ownRow, column * picture.stride];
}

/** @param {Player} player @param {Spot} spot */
function flipped(player, spot) {
  const [row, column] = cellOf(player, spot);
  return 1 - player.run.cellAt(row, column);
}

/** A quick stroke skips cells, so draw the line between two spots. @param {Player} player @param {Spot} from @param {Spot} to @param {number} value */
function drawLine(player, from, to, value) {
  const down = from.row - to.row;
  const along = from.column - to.column;
  const length = from.panel === to.panel ? Math.max(Math.abs(down), Math.abs(along)) : 0;
  const cells = [cellOf(player, to)];
  for (let k = 1; k < length; k++) {
    const row = to.row + Math.round((down * k) / length);
    const column = to.column + Math.round((along * k) / length);
    cells.push(cellOf(player, { panel: to.panel, row, column }));
  }
  player.live?.draw(cells, value);
  player.pause();
}

/** @param {Player} player @param {KeyboardEvent} event */
function onBoardKey(player, event) {
  const spot = player.spot ?? { panel: 0, row: 0, column: 0 };
  const { layers, rows, columns } = player.picture;
  if (Object.hasOwn(MOVES, event.key)) {
    const [later, down, along] = player.spot ? MOVES[event.key] : [0, 0, 0];
    player.point({
      panel: (spot.panel + later + layers.length) % layers.length,
      row: (spot.row + down + rows) % rows,
      column: (spot.column + along + columns) % columns,
    });
    player.board.cursor.scrollIntoView({ block: "nearest", inline: "nearest" });
    event.preventDefault();
  } else if (event.key === "Enter" && player.canDraw) {
    player.point(spot);
    drawLine(player, spot, spot, flipped(player, spot));
  }
}

/** @param {Player} player */
export function listenToBoard(player) {
  const board = element("board");
  /** @type {{last: Spot, value: number} | null} */
  let stroke = null;
  board.addEventListener("pointerdown", (event) => {
    const spot = event.target instanceof HTMLCanvasElement ? player.board.spotUnder(event) : null;
    player.point(spot);
    if (!spot || !player.canDraw || event.button !== 0) return;
    stroke = { last: spot, value: flipped(player, spot) };
    board.setPointerCapture(event.pointerId);
    drawLine(player, spot, spot, stroke.value);
  });
  board.addEventListener("pointermove", (event) => {
    const spot = player.board.spotUnder(event);
    if (!spot) return;
    player.point(spot);
    if (!stroke) return;
    drawLine(player, stroke.last, spot, stroke.value);
    stroke.last = spot;
  });
  for (const end of ["pointerup", "pointercancel"]) {
    board.addEventListener(end, () => {
      stroke = null;
    });
  }
  board.addEventListener("keydown", (event) => onBoardKey(player, event));
}
