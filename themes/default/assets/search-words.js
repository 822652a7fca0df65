// Splits text into words exactly as the index did. Its twin is `search/words.rs`.

const MAX_LENGTH = 32;
const UNSPACED = "\\u0E00-\\u0EFF\\u3005\\u3040-\\u30FF\\u3400-\\u9FFF\\uAC00-\\uD7AF\\uF900-\\uFAFF\\u{20000}-\\u{3FFFF}";
const RUN = /[\p{Alphabetic}\p{N}\p{M}]+/gu;
const PART = new RegExp(`[${UNSPACED}]+|[^${UNSPACED}]+`, "gu");
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED}]`, "u");
/** @type {Record<string, string>} */
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ" };

/** @typedef {{text: string, start: number, end: number}} Word */

/** @param {string} text */
function fold(text) {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036F]|[\u0591-\u05BD]|[\u064B-\u0652]/g, "")
    .normalize("NFC")
    .toLowerCase()
    .replace(/[ßæœøłđıς]/g, (letter) => PLAIN_LETTERS[letter]);
}

/** @param {string} word */
export function isUnspaced(word) {
  return STARTS_UNSPACED.test(word);
}

/**
 * The folded words of `text`, each with its place there. Unspaced scripts give pairs of characters.
 * @param {string} text
 * @param {boolean} withTails Whether the last character of an unspaced run is a word too.
 * @returns {Generator<Word>}
 */
export function* words(text, withTails) {
  for (const run of text.matchAll(RUN)) {
    const runEnd = run.index + run[0].length;
    const folded = fold(run[0]);
    for (const word of folded.matchAll(RUN)) {
      for (const part of word[0].matchAll(PART)) {
        const characters = [...part[0]];
        let start = Math.min(run.index + word.index + part.index, runEnd);
        if (!isUnspaced(part[0])) {
          const end = part[0] === folded ? runEnd : Math.min(start + part[0].length, runEnd);
          yield { text: characters.slice(0, MAX_LENGTH).join(""), start, end };
          continue;
        }
        for (const [index, character] of characters.entries()) {
          const pair = character + (characters[index + 1] ?? "");
          if (pair !== character || withTails || index === 0) yield { text: pair, start, end: start + pair.length };
          start += character.length;
        }
      }
    }
  }
}
