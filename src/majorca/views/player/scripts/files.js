// Bits that come in with the page, and lattices and pictures that go out of it.

/** @import {CellAt, Shape} from "./types.js" */

/** @param {string} text Deflated bytes in base 64. */
export async function inflate(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** In the order of NumPy's packbits. @param {Uint8Array} bytes @param {number} index */
export function bitAt(bytes, index) {
  return (bytes[index >> 3] >> (7 - (index & 7))) & 1;
}

/**
 * Downloads nested JSON lists: [row][column], or [layer][row][column].
 * @param {Shape} shape @param {CellAt} cellAt @param {number} step
 */
export function saveLattice({ width, height, depth }, cellAt, step) {
  /** @param {number} length @param {(k: number) => string | number} item @param {string} gap */
  const list = (length, item, gap) => `[${Array.from({ length }, (_, k) => item(k)).join(gap)}]`;
  /** @param {number} row */
  const rowText = (row) => list(width, (column) => cellAt(row, column), ",");
  /** @param {number} layer */
  const layerText = (layer) => list(height, (row) => rowText(layer * height + row), ",\n");
  const text = depth > 1 ? list(depth, layerText, ",\n\n") : layerText(0);
  download(new Blob([text, "\n"], { type: "application/json" }), `cells-step-${step}.json`);
}

/** @param {HTMLCanvasElement} canvas @param {number} step */
export function savePicture(canvas, step) {
  canvas.toBlob((blob) => blob && download(blob, `picture-step-${step}.png`));
}

/** @param {Blob} blob @param {string} name */
function download(blob, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
