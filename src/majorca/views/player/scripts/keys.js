// The keyboard.

/** @import {Player} from "./player.js" */
import { element } from "./dom.js";
import { Stroke } from "./drawing.js";
import { applyTypedSetting } from "./settings.js";

/** The button that each key presses. @type {Record<string, string>} */
const BUTTONS = { ",": "back", ".": "forward", Home: "restart", "+": "in", "=": "in", "-": "out" };

/** @type {Record<string, [panels: number, rows: number, columns: number]>} */
const MOVES = {
  ArrowLeft: [0, 0, -1],
  ArrowRight: [0, 0, 1],
  ArrowUp: [0, -1, 0],
  ArrowDown: [0, 1, 0],
  PageUp: [-1, 0, 0],
  PageDown: [1, 0, 0],
};

/** @param {Event} event @param {string} selector */
export function isWithin(event, selector) {
  return event.target instanceof Element && event.target.matches(selector);
}

/** Space would otherwise press the button that was last clicked. Only text can hold a space. @param {KeyboardEvent} event */
function onSpace(event) {
  if (event.key !== " " || isWithin(event, "textarea, input:not([type])")) return;
  event.preventDefault();
  if (event.type !== "keydown" || event.repeat) return;
  applyTypedSetting();
  element("play").click();
}

/** @param {KeyboardEvent} event */
function onPageKey(event) {
  if (isWithin(event, "textarea, input:not(#scrub)") || event.altKey) return;
  const isChord = event.ctrlKey || event.metaKey;
  const id = isChord ? event.key === "z" && "undo" : BUTTONS[event.key];
  if (!id) return;
  event.preventDefault();
  element(id).click();
}

/** @param {Player} player @param {KeyboardEvent} event */
function onBoardKey(player, event) {
  const spot = player.spot ?? { panel: 0, row: 0, column: 0 };
  const { layers, rows, columns } = player.picture;
  if (Object.hasOwn(MOVES, event.key)) {
    const [later, down, along] = player.spot ? MOVES[event.key] : [0, 0, 0];
    const next = {
      panel: (spot.panel + later + layers.length) % layers.length,
      row: (spot.row + down + rows) % rows,
      column: (spot.column + along + columns) % columns,
    };
    player.point(next);
    player.board.reveal(next);
    event.preventDefault();
  } else if (event.key === "Enter") Stroke.begin(player, spot);
}

/** @param {Player} player */
export function listenToKeys(player) {
  addEventListener("keydown", onSpace);
  addEventListener("keyup", onSpace);
  addEventListener("keydown", onPageKey);
  element("board").addEventListener("keydown", (event) => onBoardKey(player, event));
}
