// Splits text into words exactly as the index did. `search/words.rs` does the same.

const MAX_LENGTH = 32;
const UNSPACED =
  "\\u0E00-\\u0EFF\\u3005\\u3040-\\u30FF\\u3400-\\u9FFF\\u1100-\\u11FF\\uFF66-\\uFF9F\\uAC00-\\uD7AF\\uF900-\\uFAFF\\u{20000}-\\u{3FFFF}";
const IN_WORD = "\\p{Alphabetic}\\p{N}\\p{M}";
const INVISIBLE = /\u00AD|\u200C|\u200D/g;
const WORD = new RegExp(
  `[${IN_WORD}](?:[${IN_WORD}]|${INVISIBLE.source})*(?:(?<=[0-9])(?:\\.[0-9]+)+|(?<=[a-zA-Z])(?:\\+\\+|#(?![a-zA-Z0-9])))?`,
  "gu",
);
const NOT_IN_WORD = new RegExp(`[^${IN_WORD}]`, "gu");
const CAMEL = /(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/;
const CAMEL_OR_VERSION = new RegExp(`${CAMEL.source}|(?<=[a-zA-Z])(?=[0-9])`);
const PART = new RegExp(`[${UNSPACED}]+|[^${UNSPACED}]+`, "gu");
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED}]`, "u");
/** @type {Record<string, string>} */
const PLAIN_LETTERS = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ı: "i",
  ς: "σ",
  "\u064A": "\u06CC",
  "\u0643": "\u06A9",
};

/** @typedef {{text: string, start: number, end: number, isPiece: boolean}} Word */

/** @param {string} text */
function fold(text) {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036F]|[\u0591-\u05BD]|[\u064B-\u0652]/g, "")
    .normalize("NFC")
    .toLowerCase()
    .replace(/[ßæœøłđıς\u064A\u0643]/g, (letter) => PLAIN_LETTERS[letter]);
}

/** @param {string} word */
export function isUnspaced(word) {
  return STARTS_UNSPACED.test(word);
}

/**
 * The folded words of `text` and their pieces, each with its place there.
 * @param {string} text
 * @returns {Generator<Word>}
 */
export function* words(text) {
  for (const word of text.matchAll(WORD)) {
    for (const { 0: part, index } of word[0].matchAll(PART)) {
      const spell = isUnspaced(part) ? pairs : /^[ -~]+$/.test(part) ? spellAscii : spellUnicode;
      yield* spell(part, word.index + index);
    }
    // The dot is part of the name in `.env` and `ASP.NET`, and not in `page.md`.
    const { 0: name, index } = word;
    if (text[index - 1] === "." && /^[a-z]{1,32}$/i.test(name)) {
      if (!/[a-z0-9.)\]]/i.test(text[index - 2] ?? "") || /^[A-Z]{2,}$/.test(name)) {
        yield {
          text: `.${name.toLowerCase()}`,
          start: index - 1,
          end: index + name.length,
          isPiece: true,
        };
      }
    }
  }
}

/**
 * @param {string} typed
 * @param {number} start
 * @returns {Generator<Word>}
 */
function* spellAscii(typed, start) {
  const end = start + typed.length;
  const word = (typed.includes(".") ? typed.replace(/^v(?=[0-9])/i, "") : typed).slice(
    0,
    MAX_LENGTH,
  );
  yield { text: word.toLowerCase(), start, end, isPiece: false };
  let at = 0;
  for (const piece of word.split(word.includes(".") ? CAMEL_OR_VERSION : CAMEL).slice(0, -1)) {
    yield {
      text: piece.toLowerCase(),
      start: start + at,
      end: start + (at += piece.length),
      isPiece: true,
    };
    yield { text: word.slice(at).toLowerCase(), start: start + at, end, isPiece: true };
  }
}

/**
 * @param {string} word
 * @param {number} start
 * @returns {Generator<Word>}
 */
function* spellUnicode(word, start) {
  const pieces = word.split(INVISIBLE);
  for (const [number, piece] of [pieces.join(""), ...(pieces.length > 1 ? pieces : [])].entries()) {
    const text = [...fold(piece).replace(NOT_IN_WORD, "")].slice(0, MAX_LENGTH).join("");
    if (text) yield { text, start, end: start + word.length, isPiece: number > 0 };
  }
}

/**
 * @param {string} run
 * @param {number} start
 * @returns {Generator<Word>}
 */
function* pairs(run, start) {
  const characters = [...fold(run)];
  for (const [index, character] of characters.entries()) {
    const pair = character + (characters[index + 1] ?? "");
    yield { text: pair, start, end: start + pair.length, isPiece: pair === character && index > 0 };
    start += character.length;
  }
}
