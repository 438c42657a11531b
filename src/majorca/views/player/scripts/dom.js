// Finding and making the page's elements. Text is only ever set as text, never as markup.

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
