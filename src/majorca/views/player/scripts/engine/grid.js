// Planes of bits on a torus. Each row is packed into words, and the bits past its end stay 0:
//
//   width 40    word 0: columns 0 to 31, from bit 0    word 1: columns 32 to 39, then 24 zeros
//
// Rows are numbered through all the layers.

/** @import {Offset, Shape} from "../types.js" */

/** @param {number} value @param {number} size */
const wrap = (value, size) => ((value % size) + size) % size;

/** @param {number} word */
function onesInWord(word) {
  const twos = word - ((word >>> 1) & 0x55555555);
  const fours = (twos & 0x33333333) + ((twos >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** @param {Int32Array} plane */
export function countOnes(plane) {
  let ones = 0;
  for (let k = 0; k < plane.length; k++) ones += onesInWord(plane[k]);
  return ones;
}

export class Grid {
  /** @param {Shape} shape */
  constructor(shape) {
    this.shape = shape;
    this.rows = shape.height * shape.depth;
    this.rowWords = Math.ceil(shape.width / 32);
    this.lastMask = -1 >>> (32 * this.rowWords - shape.width);
  }

  blank() {
    return new Int32Array(this.rows * this.rowWords);
  }

  /** @param {(row: number, column: number) => number} cellAt */
  filled(cellAt) {
    const plane = this.blank();
    for (let row = 0; row < this.rows; row++) {
      for (let column = 0; column < this.shape.width; column++) {
        this.set(plane, row, column, cellAt(row, column));
      }
    }
    return plane;
  }

  /** A tile's pattern, which begins after some margins. @param {number[][][]} tile */
  tiled(tile, { left, top, front } = { left: 0, top: 0, front: 0 }) {
    const { height } = this.shape;
    return this.filled((row, column) => {
      const layer = tile[wrap(Math.floor(row / height) - front, tile.length)];
      return layer[wrap((row % height) - top, layer.length)][wrap(column - left, layer[0].length)];
    });
  }

  /** @param {Int32Array} plane @param {number} row @param {number} column */
  get(plane, row, column) {
    return (plane[row * this.rowWords + (column >> 5)] >>> (column & 31)) & 1;
  }

  /** @param {Int32Array} plane @param {number} row @param {number} column @param {number} value */
  set(plane, row, column, value) {
    const word = row * this.rowWords + (column >> 5);
    plane[word] = (plane[word] & ~(1 << (column & 31))) | (value << (column & 31));
  }

  /** Clears the bits past each row's end. @param {Int32Array} plane */
  trim(plane) {
    for (let k = this.rowWords - 1; k < plane.length; k += this.rowWords) plane[k] &= this.lastMask;
  }

  /**
   * Gives each cell of `into` its neighbour's value in `plane`.
   * @param {Int32Array} plane @param {Offset} offset @param {Int32Array} into
   */
  shift(plane, [dx, dy, dz], into) {
    const { width, height, depth } = this.shape;
    const words = this.rowWords;
    const turn = wrap(dx, width);
    for (let layer = 0; layer < depth; layer++) {
      const sourceLayer = wrap(layer + dz, depth);
      let sourceRow = wrap(-dy, height);
      for (let row = 0; row < height; row++) {
        const from = (sourceLayer * height + sourceRow) * words;
        const to = (layer * height + row) * words;
        if (turn) this.turnRow(plane, from, turn, into, to);
        else for (let k = 0; k < words; k++) into[to + k] = plane[from + k];
        sourceRow = sourceRow + 1 < height ? sourceRow + 1 : 0;
      }
    }
  }

  /**
   * Taking a row as one long number: (row >> turn) | (row << (width - turn)).
   * @param {Int32Array} plane @param {number} from @param {number} turn
   * @param {Int32Array} into @param {number} to
   */
  turnRow(plane, from, turn, into, to) {
    const words = this.rowWords;
    const rest = this.shape.width - turn;
    // A shift by 32 does nothing in JavaScript, so carries move in two goes.
    let carry = 0;
    for (let k = words - 1; k >= 0; k--) {
      const source = k + (turn >> 5);
      const word = source < words ? plane[from + source] : 0;
      into[to + k] = (word >>> (turn & 31)) | carry;
      carry = (word << 1) << (31 - (turn & 31));
    }
    carry = 0;
    for (let k = rest >> 5; k < words; k++) {
      const word = plane[from + k - (rest >> 5)];
      into[to + k] |= (word << (rest & 31)) | carry;
      carry = (word >>> 1) >>> (31 - (rest & 31));
    }
    into[to + words - 1] &= this.lastMask;
  }
}
