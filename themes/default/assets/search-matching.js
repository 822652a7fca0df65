// Finds the documents that hold each term of a query. `search/matching.rs` and
// `search/variants.rs` do the same, and explain the numbers.
import { parse, roleOf } from "./search-query.js";
import { isUnspaced } from "./search-words.js";

/**
 * @typedef {import("./search-index.js").Index} Index
 * @typedef {import("./search-index.js").Entry} Entry
 * @typedef {import("./search-query.js").Term} Term
 * @typedef {{entry: Entry, quality: number}} Variant An indexed word that a typed word may mean.
 * @typedef {{text: number, name: number, quality: number, positions: number[]}} Match
 * @typedef {Term & {matches: Map<number, Match>, weight: number, variants: Variant[][]}} MatchedTerm
 */

export const MAX_KEYWORDS = 3;
const MAX_LENGTH = 32;
const MAX_COMPLETIONS = 16;
const MAX_REPEATS = 3;
const MIN_TYPO = { keywords: 4, question: 6 };
const SHARES = { content: 1, weak: 0.3, stop: 0 };
export const QUALITIES = {
  exact: 1,
  inflected: 0.9,
  joined: 0.7,
  completed: 0.7,
  related: 0.6,
  corrected: 0.5,
  completedBesideExact: 0.3,
};

const loadGuesses = () => import("./search-variants.js");

/**
 * The terms of a query, in order. A term that is repeated is listed once, and weighs more.
 * @param {Index} index
 * @param {string} text
 */
export async function find(index, text) {
  const terms = parse(text, index.manifest.stopWords);
  const isQuestion = terms.length > MAX_KEYWORDS;
  const finder = new Finder(index, isQuestion ? MIN_TYPO.question : MIN_TYPO.keywords);
  const keys = terms.map(({ role, shape, words }) => `${role} ${shape} ${words}`);
  const found = terms.map(async (term, number) => {
    const [previous, next] = [terms[number - 1], terms[number + 1]];
    const isUseful =
      term.role === "stop"
        ? [previous, next].some((other) => other && other.role !== "stop")
        : keys.indexOf(keys[number]) === number;
    if (!isUseful) return [];
    const matched = await {
      word: () => finder.word(term, previous, next),
      identifier: () => finder.identifier(term),
      phrase: () => finder.sequence(term, 1),
    }[term.shape]();
    const repeats = Math.min(keys.filter((key) => key === keys[number]).length, MAX_REPEATS);
    return [matched].flat().map((part) => ({ ...part, weight: part.weight * repeats }));
  });
  return (await Promise.all(found)).flat();
}

/**
 * The positions of `later` that are from `minStep` to `maxStep` words after one of `earlier`.
 * @param {Match} earlier
 * @param {Match} later
 * @param {number} minStep
 * @param {number} maxStep
 */
export function following({ positions }, later, minStep, maxStep) {
  let at = 0;
  return later.positions.filter((position) => {
    while (positions[at] + maxStep < position) at++;
    return positions[at] + minStep <= position;
  });
}

class Finder {
  /**
   * @param {Index} index
   * @param {number} minTypo The shortest word that may be taken for a typo.
   */
  constructor(index, minTypo) {
    this.index = index;
    this.minTypo = minTypo;
  }

  /**
   * A word also matches where it is joined to its neighbour, as `roll back` is in `rollback`.
   * @param {Term} term
   * @param {Term} [previous]
   * @param {Term} [next]
   * @returns {Promise<MatchedTerm>}
   */
  async word(term, previous, next) {
    const [word] = term.words;
    let variants = term.isDotted ? await this.exact(`.${word}`) : [];
    if (term.role !== "content") variants = await this.exact(word);
    else if (!variants.length) {
      variants = await this.lenient(word, term.isUnfinished);
      const joined = [];
      if (previous?.role === "content") joined.push(previous.words.join("") + word);
      if (next) joined.push(word + next.words.join(""));
      for (const pair of joined) variants.push(...(await this.exact(pair, QUALITIES.joined)));
    }
    const count = Math.max(0, ...variants.map(({ entry }) => entry.count));
    return this.matched(term, await this.matches(variants), [variants], count);
  }

  /**
   * An identifier matches as one word, and as its parts in a row, or else each part is a term.
   * @param {Term} term
   */
  async identifier(term) {
    const { matches, variants } = await this.sequence(term, 0);
    const joined = term.words.join("").slice(0, MAX_LENGTH);
    const whole = await (matches.size
      ? this.strict(joined)
      : this.lenient(joined, term.isUnfinished));
    const all = matches.size ? [...variants, whole] : [whole];
    for (const [id, match] of await this.matches(whole)) matches.set(id, match);
    if (matches.size) return this.matched(term, matches, all);
    const finder = new Finder(this.index, MIN_TYPO.question);
    const parts = term.words.map((word, number) => {
      const role = roleOf(word, this.index.manifest.stopWords);
      const isUnfinished = term.isUnfinished && number === term.words.length - 1;
      return finder.word({
        ...term,
        label: word,
        shape: "word",
        words: [word],
        role,
        isUnfinished,
      });
    });
    return Promise.all(parts);
  }

  /**
   * Where each word of `term` follows the last by one position, or by as few as `minStep`.
   * @param {Term} term
   * @param {number} minStep
   */
  async sequence(term, minStep) {
    const last = term.words.length - 1;
    const variants = await Promise.all(
      term.words.map((word, number) => this.strict(word, term.isUnfinished && number === last)),
    );
    const ofWords = await Promise.all(variants.map((ofWord) => this.matches(ofWord)));
    const matches = ofWords.reduce((before, current) => {
      for (const [id, match] of current) {
        const earlier = before.get(id);
        match.positions = earlier ? following(earlier, match, minStep, 1) : [];
        if (!earlier || !match.positions.length) current.delete(id);
        else for (const key of SCORE_KEYS) match[key] = Math.min(match[key], earlier[key]);
      }
      return current;
    });
    return this.matched(term, matches, variants);
  }

  /**
   * @param {Term} term
   * @param {Map<number, Match>} matches
   * @param {Variant[][]} variants
   * @param {number} count How many documents hold the term, for its inverse document frequency.
   * @returns {MatchedTerm}
   */
  matched(term, matches, variants, count = matches.size) {
    const odds = (this.index.manifest.documents - count + 0.5) / (count + 0.5);
    const idf = Math.round(Math.log(1 + odds) * 100) + 1;
    return { ...term, matches, variants, weight: Math.ceil(idf * SHARES[term.role]) };
  }

  /**
   * For each document that holds one of `variants`: the best of them, and the positions of all.
   * @param {Variant[]} variants
   */
  async matches(variants) {
    /** @type {Map<number, Match>} */
    const matches = new Map();
    for (const { entry, quality } of variants) {
      for (const [id, score, positions] of await this.index.postings(entry)) {
        const match = { ...unpack(score), quality, positions };
        const known = matches.get(id);
        const best = known && value(known) >= value(match) ? known : match;
        if (known)
          best.positions = [...new Set(known.positions.concat(positions))].sort((a, b) => a - b);
        matches.set(id, best);
      }
    }
    return matches;
  }

  /**
   * The forms of `word` itself, and its completions if it is unfinished.
   * @param {string} word
   */
  async strict(word, isUnfinished = false) {
    let found = await this.exact(word);
    const quality = found.length ? QUALITIES.completedBesideExact : QUALITIES.completed;
    if (!found.length) {
      const entry = await (await loadGuesses()).inflected(this.index, word);
      found = entry ? [{ entry, quality: QUALITIES.inflected }] : [];
    }
    const { length } = [...word];
    if (length === 1 && isUnspaced(word)) return found.concat(await this.completions(word));
    return isUnfinished && length > 1 ? found.concat(await this.completions(word, quality)) : found;
  }

  /**
   * What `strict` finds, or else completions, a related word, or the correction of a typo.
   * @param {string} word
   */
  async lenient(word, isUnfinished = false) {
    const isVersion = word.includes(".");
    let found = await this.strict(word, isUnfinished || isVersion);
    if (found.length || isVersion) return found;
    const { length } = [...word];
    if (length + 2 >= this.minTypo) found = await this.completions(word);
    if (found.length || length < this.minTypo) return found;
    const { related, corrections } = await loadGuesses();
    const entry = await related(this.index, word);
    if (entry) return [{ entry, quality: QUALITIES.related }];
    const entries = await corrections(this.index, word);
    return entries.map((entry) => ({ entry, quality: QUALITIES.corrected }));
  }

  /** @param {string} word */
  async exact(word, quality = QUALITIES.exact) {
    const entry = await this.index.entry(word);
    return entry ? [{ entry, quality }] : [];
  }

  /** @param {string} prefix */
  async completions(prefix, quality = QUALITIES.completed) {
    const entries = await this.index.startingWith(prefix);
    entries.sort((one, other) => other.count - one.count);
    return entries.slice(0, MAX_COMPLETIONS).map((entry) => ({ entry, quality }));
  }
}

const SCORE_KEYS = /** @type {const} */ (["text", "name", "quality"]);

/** @param {Match} match */
function value({ text, name, quality }) {
  return (text + name) * quality;
}

/**
 * The two parts of a posting's score, as `search/score.rs` packed them.
 * @param {number} byte
 */
function unpack(byte) {
  const [firstNamed, textSteps, nameSteps, maxText, maxName] = [96, 16, 10, 3.5, 8];
  const rest = byte - firstNamed;
  if (rest < 0) return { text: ((byte + 0.5) / firstNamed) * maxText, name: 0 };
  return {
    text: (((rest % textSteps) + 0.5) / textSteps) * maxText,
    name: ((Math.floor(rest / textSteps) + 1) / nameSteps) * maxName,
  };
}
