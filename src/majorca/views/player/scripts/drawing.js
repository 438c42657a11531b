// Drawing on the cells. Each stroke begins a live run from the lattice that was on show.

/** @import {Player} from "./player.js" */
/** @import {Lattice, Spot} from "./types.js" */

/** The row and column in the lattice. In a diagram, only the column counts. @param {Player} player @param {Spot} spot */
function cellOf({ picture, run }, { panel, row, column }) {
  const ownRow = picture.steps ? 0 : row * picture.stride;
  return [picture.layers[panel] * run.shape.height + ownRow, column * picture.stride];
}

/** The lattice that is seen at a spot, or null if the page lacks some of its cells. @param {Player} player @param {Spot} spot @returns {Lattice | null} */
function latticeAt({ picture, run }, spot) {
  const { steps, stride, codes, columns } = picture;
  if (steps && stride === 1) {
    const first = Math.min(spot.row, steps.length - 1) * columns;
    return { shape: run.shape, cellAt: (_, column) => codes[first + column] & 1 };
  }
  return run.hasEveryCell ? { shape: run.shape, cellAt: run.cellAt.bind(run) } : null;
}

export class Stroke {
  /** Flips the cell at a spot, and returns null if no live run could begin. @param {Player} player @param {Spot} spot */
  static begin(player, spot) {
    const seen = latticeAt(player, spot);
    const hasBegun = player.begin((settings) => {
      settings.show(player.isLive && player.live ? player.live.plan : null);
      return seen ? settings.runFrom(seen) : settings.nextRun(null);
    });
    return hasBegun ? new Stroke(player, spot) : null;
  }

  /** @param {Player} player @param {Spot} spot */
  constructor(player, spot) {
    const [row, column] = cellOf(player, spot);
    this.player = player;
    this.last = spot;
    this.value = 1 - player.run.cellAt(row, column);
    this.extendTo(spot);
  }

  /** A quick stroke skips cells, so this draws the line from the last spot. @param {Spot} to */
  extendTo(to) {
    const { player, last } = this;
    const [down, along] = [last.row - to.row, last.column - to.column];
    const length = last.panel === to.panel ? Math.max(Math.abs(down), Math.abs(along)) : 0;
    const cells = [cellOf(player, to)];
    for (let k = 1; k < length; k++) {
      const row = to.row + Math.round((down * k) / length);
      const column = to.column + Math.round((along * k) / length);
      cells.push(cellOf(player, { panel: to.panel, row, column }));
    }
    this.last = to;
    player.live?.draw(cells, this.value);
    player.pause();
    player.point(player.picture.steps ? { ...to, row: 0 } : to);
  }
}
