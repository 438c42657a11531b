// Reads the arithmetic that the reader types into a box, such as 0.01, 1/128 or 2 * T, as a tree.

/** @import {Tree} from "../types.js" */
import { Refusal } from "./arithmetic.js";

const WORD = /\d*\.?\d+(?:e[-+]?\d{1,2})?|[a-z_]\w*|\*\*|\/\/|\S/gi;
const MOST_LETTERS = 200;

/** @param {string} word @returns {Tree} */
function numberTree(word) {
  const [digits, exponent = "0"] = word.toLowerCase().split("e");
  const [units, decimals = ""] = digits.split(".");
  const power = Number(exponent) - decimals.length;
  const zeros = (/** @type {number} */ count) => "0".repeat(Math.max(0, count));
  return ["number", units + decimals + zeros(power), `1${zeros(-power)}`];
}

/** @param {string} text @param {string} what The box's name. @returns {Tree} */
export function parseArithmetic(text, what) {
  const refusal = new Refusal(`For ${what}, write a number or arithmetic, such as 0.01 or 1/3.`);
  if (text.length > MOST_LETTERS) throw refusal;
  const words = [...(text.match(WORD) ?? [])];
  /** Takes the next word, if it is one of these. @param {string[]} signs */
  const take = (...signs) => (signs.includes(words[0]) ? words.shift() : undefined);
  /** @param {string[]} signs @param {() => Tree} operand */
  const chain = (signs, operand) => {
    let tree = operand();
    for (let sign = take(...signs); sign; sign = take(...signs)) tree = [sign, tree, operand()];
    return tree;
  };
  const sum = () => chain(["+", "-"], () => chain(["*", "/", "//", "%"], signedPower));
  const upToBracket = () => {
    const trees = [sum()];
    while (take(",")) trees.push(sum());
    if (!take(")")) throw refusal;
    return trees;
  };
  /** @returns {Tree} */
  const single = () => {
    const word = words.shift() ?? "";
    if (/^\.?\d/.test(word)) return numberTree(word);
    if (/^[a-z_]/i.test(word)) return take("(") ? [word, ...upToBracket()] : ["name", word];
    const inside = word === "(" ? upToBracket() : [];
    if (inside.length !== 1) throw refusal;
    return inside[0];
  };
  /** @returns {Tree} */
  const signedPower = () => {
    if (take("-")) return ["-", numberTree("0"), signedPower()];
    const base = single();
    return take("**") ? ["**", base, signedPower()] : base;
  };
  const tree = sum();
  if (words.length || text.match(/\b(name|number|if)\s*\(/)) throw refusal;
  return tree;
}
