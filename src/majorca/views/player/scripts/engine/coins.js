// Coins of any chance, 32 at a time. They are the page's own, and follow no seed of majorca's.

// The state of the generator sfc32.
const generator = crypto.getRandomValues(new Int32Array(4));

function randomWord() {
  const word = (generator[0] + generator[1] + generator[3]++) | 0;
  generator[0] = generator[1] ^ (generator[1] >>> 9);
  generator[1] = generator[2] + (generator[2] << 3);
  generator[2] = ((generator[2] << 21) | (generator[2] >>> 11)) + word;
  return word;
}

/**
 * Each coin compares a random number with the chance, one binary digit at a time, until they differ.
 * @param {number} chance @param {Int32Array} into
 */
export function tossCoins(chance, into) {
  for (let k = 0; k < into.length; k++) {
    let ones = 0;
    let undecided = -1;
    let rest = chance;
    while (undecided && rest > 0) {
      const differing = undecided & randomWord();
      rest *= 2;
      if (rest >= 1) {
        ones |= differing;
        rest -= 1;
      }
      undecided ^= differing;
    }
    into[k] = ones;
  }
}
