// Parses a query into terms, as `search/query.rs` does.
import { words } from "./search-words.js";

/**
 * @typedef {"content" | "weak" | "stop"} Role How much a term counts.
 * @typedef {import("./search-index.js").Manifest["stopWords"]} StopWords
 * @typedef {{text: string, start: number, end: number, pieces: string[]}} Token
 *
 * @typedef {object} Term What a document can have or lack.
 * @property {string} label As it was typed.
 * @property {"word" | "identifier" | "phrase"} shape
 * @property {string[]} words
 * @property {Role} role
 * @property {number} position Of its last word, among the words of the query.
 * @property {boolean} [isDotted] Whether a dot is part of the name, as in `.NET`.
 * @property {boolean} [isUnfinished] Whether more of it may yet be typed.
 */

const MAX_WORDS = 100;

/**
 * @param {string} text
 * @param {StopWords} stopWords
 */
export function parse(text, stopWords) {
  // Among words in lower case, `IT` and `WHO` are names.
  const mindsCapitals = /[a-z]/.test(text);
  /** @type {Term[]} */
  const terms = [];
  let wordCount = 0;
  for (const [number, part] of text.split(/["“”„]/).entries()) {
    const isQuoted = number % 2 === 1;
    for (const group of groups(part, isQuoted, MAX_WORDS - wordCount)) {
      wordCount += group.length;
      const term = termOf(part, group, isQuoted, wordCount - 1);
      const isName = term.isDotted || (mindsCapitals && /^[A-Z]{2,}$/.test(term.label));
      if (term.shape === "word" && !isName) term.role = roleOf(term.words[0], stopWords);
      terms.push(term);
    }
  }
  if (terms.length) terms[terms.length - 1].isUnfinished = /[\p{Alphabetic}\p{N}]$/u.test(text);
  // A query with nothing but weak words or stop words is about those.
  const strongest = ["content", "weak", "stop"].find((role) => terms.some((t) => t.role === role));
  for (const term of terms) if (term.role === strongest) term.role = "content";
  return terms;
}

/**
 * @param {string} word
 * @param {StopWords} stopWords
 * @returns {Role}
 */
export function roleOf(word, { stop, weak }) {
  return stop.includes(word) ? "stop" : weak.includes(word) ? "weak" : "content";
}

/**
 * The first `limit` words of `text`, grouped by the term that they are in.
 * @param {string} text
 * @param {boolean} isQuoted
 * @param {number} limit
 */
function groups(text, isQuoted, limit) {
  /** @type {Token[]} */
  const tokens = [];
  for (const word of words(text)) {
    if (word.isPiece) tokens.at(-1)?.pieces.push(word.text);
    else tokens.push({ ...word, pieces: [] });
  }
  /** @type {Token[][]} */
  const grouped = [];
  for (const [number, token] of tokens.slice(0, limit).entries()) {
    const last = tokens[number - 1];
    const isJoined = last && /^[ -~]+$/.test(last.text + token.text);
    if (last && (isQuoted || (isJoined && text.slice(last.end, token.start) === "_"))) {
      grouped.at(-1)?.push(token);
    } else grouped.push([token]);
  }
  return grouped;
}

/**
 * @param {string} text
 * @param {Token[]} tokens
 * @param {boolean} isQuoted
 * @param {number} position
 * @returns {Term}
 */
function termOf(text, tokens, isQuoted, position) {
  const words = tokens.flatMap((token) => (isQuoted ? token.text : camelCaseParts(token)));
  const shape = isQuoted ? "phrase" : words.length > 1 ? "identifier" : "word";
  const isDotted = shape === "word" && tokens[0].pieces.some((piece) => piece[0] === ".");
  const label = text.slice(tokens[0].start - Number(isDotted), tokens.at(-1)?.end);
  return { label, shape, words, role: "content", position, isDotted };
}

/** @param {Token} token */
function camelCaseParts({ text, pieces }) {
  // The pieces come in pairs: a part, and all that follows it.
  const pairs = /[^ -~]|\./.test(text) ? [] : pieces.filter((piece) => piece[0] !== ".");
  return pairs.length ? pairs.filter((_, at) => at % 2 === 0 || at === pairs.length - 1) : [text];
}
