// Guesses at a word that the index lacks, as `search/variants.rs` does. It is loaded only then.

/** @typedef {import("./search-index.js").Index} Index */

const MAX_CORRECTIONS = 3;
/** Related words share this many letters or more, and differ by up to `MAX_ENDING` at their ends. */
const MIN_ROOT = 5;
const MAX_ENDING = 3;
const ENGLISH_ENDINGS = "s es ed ing ly er ers ness ment ments ion ions ation able".split(" ");

/**
 * The first English form of `word` that the index has.
 * @param {Index} index
 * @param {string} word
 */
export async function inflected(index, word) {
  for (const form of englishForms(word)) {
    const entry = await index.entry(form);
    if (entry) return entry;
  }
}

/**
 * The word that differs least from `word`, and only in its ending.
 * @param {Index} index
 * @param {string} word
 */
export async function related(index, word) {
  const letters = /[0-9]/.test(word) ? [] : [...word];
  const shortest = Math.max(MIN_ROOT, letters.length - MAX_ENDING);
  for (let length = letters.length - 1; length >= shortest; length--) {
    const root = letters.slice(0, length).join("");
    const longer = (await index.startingWith(root)).sort((one, other) => other.count - one.count);
    const entry =
      (await index.entry(root)) ??
      longer.find((other) => [...other.word].length <= length + MAX_ENDING);
    if (entry) return entry;
  }
}

/**
 * The words that are one typo away from `word`.
 * @param {Index} index
 * @param {string} word
 */
export async function corrections(index, word) {
  const { length } = [...word];
  const lists = await Promise.all([length, length + 1, length - 1].map((n) => index.spellings(n)));
  const near = lists.flat().filter((known) => isOneTypoAway(known, word));
  const entries = await Promise.all(near.slice(0, MAX_CORRECTIONS).map((n) => index.entry(n)));
  return entries.filter((entry) => entry !== undefined);
}

/**
 * `word` without its ending, and then each of those with another ending.
 * @param {string} word
 */
function englishForms(word) {
  if (!/^[a-z0-9]{3,}$/.test(word)) return [];
  const bases = [];
  for (const ending of ENGLISH_ENDINGS) {
    const base = word.slice(0, -ending.length);
    if (!word.endsWith(ending) || base.length < 3) continue;
    const [head, last] = [base.slice(0, -1), base.slice(-1)];
    bases.push(base, `${base}e`);
    if (head.endsWith(last)) bases.push(head);
    if (last === "i") bases.push(`${head}y`);
  }
  return [...bases, ...[...bases, word].flatMap(englishInflections)];
}

/** @param {string} base */
function englishInflections(base) {
  const [head, last] = [base.slice(0, -1), base.slice(-1)];
  const beforeVowel = last === "e" ? [head] : [base, last === "y" ? `${head}i` : base + last];
  return [`${base}s`, ...beforeVowel.flatMap((stem) => [`${stem}es`, `${stem}ed`, `${stem}ing`])];
}

/**
 * Whether one letter added, dropped or changed, or two swapped, makes one word the other.
 * @param {string} known
 * @param {string} typed
 */
function isOneTypoAway(known, typed) {
  const [one, other] = [[...known], [...typed]];
  while (one.length && one.at(-1) === other.at(-1)) [one, other].forEach((rest) => rest.pop());
  while (one.length && one[0] === other[0]) [one, other].forEach((rest) => rest.shift());
  const isSwap = one.length === 2 && one.join("") === [...other].reverse().join("");
  return Math.max(one.length, other.length) === 1 || isSwap;
}
