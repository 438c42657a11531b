// Finding and making the page's elements. Text is only ever set as text, never as markup.

/** @import {Box} from "./types.js" */

/** @param {string} id */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no element ${id}`);
  return found;
}

/** An input, a list or a button. @param {string} id */
export function control(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/** Unchanged text is left alone, or a screen reader would repeat it. @param {string} id @param {string} text */
export function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {number} count */
export function withCommas(count) {
  return count.toLocaleString("en");
}

/** @param {string} id @param {string} event @param {() => void} action */
export function on(id, event, action) {
  element(id).addEventListener(event, action);
}

/** @param {string} id @param {boolean} isPressed */
export function showPressed(id, isPressed) {
  element(id).setAttribute("aria-pressed", `${isPressed}`);
}

/** @param {HTMLElement} target @param {Box} box */
export function place(target, { left, top, width, height }) {
  const sides = Object.entries({ left, top, width, height });
  for (const [side, pixels] of sides) target.style.setProperty(side, `${pixels}px`);
}

/** A label for an axis. @param {"beside" | "below"} side @param {number} share From the top or the left. @param {string} text */
export function tickLabel(side, share, text) {
  const label = make("span", side, text);
  label.style[side === "beside" ? "top" : "left"] = `${100 * share}%`;
  return label;
}

/** Round whole numbers from one to another, and at most so many. @param {number} low @param {number} high @param {number} most */
export function roundTicks(low, high, most) {
  const least = Math.max(1, (high - low) / (most - 1));
  const power = 10 ** Math.floor(Math.log10(least));
  const gap = power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10);
  const ticks = [];
  for (let tick = Math.ceil(low / gap) * gap; tick <= high; tick += gap) ticks.push(tick);
  return ticks;
}
