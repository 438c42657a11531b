// Reads a lattice that is pasted or opened: RLE, a grid of text, or the JSON that the page saves.
// Whatever is not plainly one of these is refused, and `majorca convert` can then turn it into RLE.

/** @import {Lattice, Program} from "./types.js" */
import { Refusal } from "./engine/arithmetic.js";

const RLE_HEADER = /^x\s*=\s*(\d+)[\s,]*y\s*=\s*(\d+)[\s,]*(?:rule\s*=[^:]*(:.*)?)?$/i;
/** The symbols for 0 and for 1 that a grid may use. */
const ALPHABETS = ["01", ".O", ".o", ".*", ".#", ".X", ".x"];

/** @param {string} cause */
function unreadable(cause) {
  return new Refusal(`The lattice was not read: ${cause}. To mend it, try majorca convert.`);
}

/** @param {number[][][]} layers @returns {Lattice} */
function fromLayers(layers) {
  const rows = layers.flat();
  const shape = { width: rows[0]?.length, height: layers[0]?.length, depth: layers.length };
  if (!shape.width) throw unreadable("it has no cells");
  const odd = rows.findIndex((row) => row.length !== shape.width);
  if (odd > 0) throw unreadable(`row ${odd + 1} has ${rows[odd].length} cells, not ${shape.width}`);
  if (layers.some((layer) => layer.length !== shape.height)) throw unreadable("its layers differ");
  return { shape, cellAt: (row, column) => rows[row][column] };
}

/** @param {string} text */
function readLists(text) {
  let lists;
  try {
    lists = JSON.parse(text);
  } catch {
    throw unreadable("it begins with a bracket, but is not JSON");
  }
  for (let axes = text.match(/^[[\s]*/)?.[0].split("[").length ?? 0; axes <= 3; axes++)
    lists = [lists];
  /** @param {any} item @param {number} axes @returns {boolean} */
  const holdsCells = (item, axes) =>
    axes
      ? Array.isArray(item) && item.every((each) => holdsCells(each, axes - 1))
      : item === 0 || item === 1;
  if (!holdsCells(lists, 3)) throw unreadable("the lists must hold rows of 0 and 1");
  return fromLayers(lists);
}

/** @param {string[]} lines Without comments. @param {number} mostCells @returns {Lattice} */
function readRle([header, ...lines], mostCells) {
  const [, width, height, grid] = header.match(RLE_HEADER) ?? [];
  if (!width) throw unreadable("its first line must be like x = 3, y = 2");
  // A pattern that is smaller than its torus has a place in it, which only majorca works out.
  if (grid && grid.replaceAll(" ", "").toUpperCase() !== `:T${width},${height}`) {
    throw unreadable("its rule names a grid that is not a torus of its own size");
  }
  const shape = { width: Number(width), height: Number(height), depth: 1 };
  if (!(shape.width * shape.height <= mostCells)) throw unreadable("it has too many cells");
  const [body, after] = lines.join("").replace(/\s/g, "").split("!");
  if (after === undefined) throw unreadable("it does not end with !");
  if (/x=\d/.test(after)) throw unreadable("it holds more than one pattern");
  const cells = new Uint8Array(shape.width * shape.height);
  let [row, column] = [0, 0];
  for (const [, digits, symbol] of body.matchAll(/(\d*)(\D|\d$)/g)) {
    const count = Number(digits || 1);
    if (!"bo$.A".includes(symbol)) throw unreadable(`RLE of two states has no symbol ${symbol}`);
    if (symbol === "$") {
      [row, column] = [row + count, 0];
      continue;
    }
    if (row >= shape.height || column + count > shape.width) {
      throw unreadable(`row ${row + 1} does not fit in x = ${width}, y = ${height}`);
    }
    const first = row * shape.width + column;
    cells.fill("oA".includes(symbol) ? 1 : 0, first, first + count);
    column += count;
  }
  return { shape, cellAt: (row, column) => cells[row * shape.width + column] };
}

/** Splits a grid at its blank lines, which part the layers of a cube. @param {string} text @param {boolean} takesCubes */
function blocksOf(text, takesCubes) {
  const blocks = text.split(/\n\s*\n/).map((block) => block.split("\n"));
  if (takesCubes || blocks.length === 1) return blocks;
  if (blocks.every((lines) => lines.length === 1)) return [blocks.flat()];
  throw unreadable(`blank lines part it into ${blocks.length} lattices, but the scheme is not 3D`);
}

/** @param {string} text @param {boolean} takesCubes */
function readGrid(text, takesCubes) {
  // A row may begin with # too, so a comment must hold a word.
  const uncommented = text
    .replace(/^# layer\b.*$/gm, "")
    .replace(/^(!|#.*[a-z]{2}).*\n?/gim, "")
    .trim();
  const symbols = [...new Set(uncommented.replace(/[\s,;]/g, ""))];
  const alphabet = ALPHABETS.find((pair) => symbols.every((symbol) => pair.includes(symbol)));
  if (!alphabet) {
    throw unreadable(`a grid has just 0 and 1, or . and O, not ${symbols.slice(0, 6).join(" ")}`);
  }
  /** @param {string} line */
  const readRow = (line) => {
    const fields = line.trim().split(/ *[,;\t] *| +/);
    if (fields.length > 1 && fields.some((field) => field.length !== 1)) {
      throw unreadable("where cells are parted by commas or spaces, each must be one symbol");
    }
    return [...fields.join("")].map((symbol) => alphabet.indexOf(symbol));
  };
  return fromLayers(blocksOf(uncommented, takesCubes).map((lines) => lines.map(readRow)));
}

/** @param {string} given @param {Program} program @returns {Lattice} */
export function readLattice(given, { mostCells, dimensions }) {
  const text = given.replace(/\r\n?/g, "\n").trim();
  if (!text) throw new Refusal("Paste a lattice into the box first.");
  if (text.startsWith("[")) return readLists(text);
  const lines = text.split("\n").map((line) => line.trim());
  const uncommented = lines.filter((line) => line && !line.startsWith("#"));
  if (/^x\s*=/i.test(uncommented[0] ?? "")) return readRle(uncommented, mostCells);
  return readGrid(text, dimensions === 3);
}
