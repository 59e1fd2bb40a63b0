// Unpacks the data that packed-data.mjs has packed. This file ships with the build for browsers.
// It uses only + − × ÷, on which all engines agree to the bit.

/** Probabilities are in parts of 2^16. */
export const WHOLE = 65536;
/** The coder's state stays from this to 256 times this. */
export const LEAST_STATE = 2 ** 23;
/** Each context is made of the bytes that its set bits pick out, counting back from the last. */
const CONTEXTS = [0, 1, 3, 7, 63];
const TABLE_BITS = 20;

// Taken once, since a global is slow to look up in some sandboxes.
const { imul, min, max } = Math;

const mixed = (hash, value) => imul(hash + value + 1, 0x2f0b4c47) ^ (hash >>> 13);

/** The logistic function from −8 to 8 in 4,096 steps, and its inverse. */
function logisticTables() {
  const [logistic, logit] = [new Float64Array(4096), new Float64Array(4096)];
  for (let k = 0, odds = 0.000335, filled = 0; k < 4096; k++, odds *= 1.003914) {
    logistic[k] = odds / (1 + odds);
    for (; filled < (k < 4095 ? logistic[k] : 1) * 4096; filled++) logit[filled] = k / 256 - 8;
  }
  return [logistic, logit];
}

/**
 * Predicts each bit of `length` bytes from those before it, by a weighted sum of the log odds that some contexts have
 * seen. `nextBit` takes the probability of a 1, and gives the bit.
 */
export function predictBits(length, nextBit) {
  const [logistic, logit] = logisticTables();
  // Two more contexts are the word so far, alone and after the word before.
  const size = CONTEXTS.length + 2;
  const bytes = new Uint8Array(length);
  const chances = new Float32Array(1 << TABLE_BITS).fill(0.5);
  const counts = new Uint8Array(1 << TABLE_BITS);
  const weights = new Float64Array(size * (size + 1)).fill(0.3);
  const [hashes, slots, logOdds] = [new Int32Array(size), new Int32Array(size), new Float64Array(size)];
  let [word, before] = [0, 0];
  for (let i = 0; i < length; i++) {
    hashes[size - 1] = mixed(word, before + 2);
    hashes[size - 2] = mixed(word, 1);
    for (let k = 0; k < size - 2; k++) {
      let hash = k;
      for (let mask = CONTEXTS[k], j = i - 1; mask > 0 && j >= 0; mask >>= 1, j--)
        if (mask & 1) hash = mixed(hash, bytes[j]);
      hashes[k] = hash;
    }
    let byte = 1;
    while (byte < 256) {
      // There are weights for each number of contexts that have been seen before.
      let first = 0;
      for (let k = 0; k < size; k++) {
        slots[k] = imul(hashes[k] + byte, 0x9e3779b1) >>> (32 - TABLE_BITS);
        logOdds[k] = logit[(chances[slots[k]] * 4096) | 0];
        if (counts[slots[k]] > 0) first += size;
      }
      let sum = 0;
      for (let k = 0; k < size; k++) sum += weights[first + k] * logOdds[k];
      const chance = logistic[min(max((sum + 8) * 256, 0), 4095) | 0];
      const bit = nextBit((chance * WHOLE) | 0);
      for (let k = 0; k < size; k++) {
        const slot = slots[k];
        weights[first + k] += 0.008 * (bit - chance) * logOdds[k];
        chances[slot] += (0.0005 + 0.999 * bit - chances[slot]) / (counts[slot] + 1.4);
        if (counts[slot] < 8) counts[slot]++;
      }
      byte = 2 * byte + bit;
    }
    bytes[i] = byte;
    // A space or a comma ends a word.
    if (bytes[i] !== 32 && bytes[i] !== 44) word = mixed(word + 7919, bytes[i]);
    else if (word) [word, before] = [0, imul(word, 7717)];
  }
  return bytes;
}

/** The bytes, one to a character, from their code by asymmetric numeral systems. */
export function unpack(base64, length) {
  const code = atob(base64);
  let [state, read] = [0, 0];
  const bytes = predictBits(length, (ones) => {
    while (state < LEAST_STATE) state = state * 256 + code.charCodeAt(read++);
    const place = state % WHOLE;
    const isOne = place < ones;
    state = (isOne ? ones : WHOLE - ones) * (state >>> 16) + (isOne ? place : place - ones);
    return isOne ? 1 : 0;
  });
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}
