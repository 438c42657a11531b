// The mouse and fingers on the board: they point, move the picture, zoom and draw.

/** @import {Player} from "./player.js" */
import { Stroke } from "./drawing.js";
import { applyTypedSetting } from "./settings.js";

// A notch of a usual wheel is 100 pixels, or three lines.
const PIXELS_TO_DOUBLE = 300;
const PIXELS_A_LINE = 33;

/** @param {Player} player */
export function listenToBoard(player) {
  const { board } = player;
  /** @type {Map<number, [number, number]>} Where each pointer that is down was last. */
  const pointers = new Map();
  /** @type {Stroke | null} */
  let stroke = null;

  board.element.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    applyTypedSetting();
    const point = board.pointOf(event);
    const spot = board.view.spotAt(...point);
    pointers.set(event.pointerId, point);
    board.element.setPointerCapture(event.pointerId);
    player.point(spot);
    // A second finger means a pinch, so what the first one drew was not meant.
    if (stroke) player.undo();
    const draws = player.isDrawing && event.button === 0 && !event.shiftKey && pointers.size === 1;
    stroke = spot && draws ? Stroke.begin(player, spot) : null;
  });

  board.element.addEventListener("pointermove", (event) => {
    const [x, y] = board.pointOf(event);
    const spot = board.view.spotAt(x, y);
    const last = pointers.get(event.pointerId);
    if (!last) {
      player.point(spot);
      return;
    }
    pointers.set(event.pointerId, [x, y]);
    const [, other] = [...pointers].find(([id]) => id !== event.pointerId) ?? [];
    if (other) {
      const [now, before] = [[x, y], last].map(([a, b]) => Math.hypot(a - other[0], b - other[1]));
      board.zoomBy((now + 1) / (before + 1), ...other);
    } else if (!stroke) board.pan(x - last[0], y - last[1]);
    else if (spot) stroke.extendTo(spot);
  });

  for (const end of /** @type {const} */ (["pointerup", "pointercancel"])) {
    board.element.addEventListener(end, (event) => {
      pointers.delete(event.pointerId);
      stroke = null;
    });
  }

  const onWheel = (/** @type {WheelEvent} */ event) => {
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_A_LINE : 1);
    // With nothing to zoom out of, the wheel scrolls the page or the notebook, as usual.
    if (pixels > 0 && board.viewport.zoom === 1) return;
    event.preventDefault();
    board.zoomBy(2 ** (-pixels / PIXELS_TO_DOUBLE), ...board.pointOf(event));
  };
  board.element.addEventListener("wheel", onWheel, { passive: false });
}
