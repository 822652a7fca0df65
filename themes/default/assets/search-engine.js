// Ranks the documents that match a query. `search/ranking.rs` does the same arithmetic in the same
// order, and explains the steps and the numbers. A test compares the two.
import { MAX_KEYWORDS, QUALITIES, find, following } from "./search-matching.js";
import { heaviestWindow } from "./search-window.js";
import { isUnspaced } from "./search-words.js";

/**
 * @typedef {import("./search-index.js").Index} Index
 * @typedef {import("./search-matching.js").MatchedTerm} Term
 * @typedef {{id: number, kind: number, isComplete: boolean, coverage: number, score: number}} Ranked
 */

const RERANKED = 200;
const BONUSES = { name: 1.3, window: 1.5, pair: 0.6, stopPair: 0.4 };
const PAIR_REPEATS = [0, 1, 1.5, 1.75, 1.875];
const MAX_PAIR_DISTANCE = 4;
const REPEAT = { coverage: 0.6, score: 0.25, checked: 50 };
const MAX_SUCCESSION = 32;
/** For an article, a decision, and an open, a closed and a superseded topic. */
const KIND_SHARES = [1, 0.9, 0.8, 0.8, 0.5];
const [DECISION, OPEN] = [1, 2];

/**
 * The ids of the results, best first; the spellings and weight of each word to look for in an
 * excerpt; and what each result lacks.
 * @param {Index} index
 * @param {string} text
 * @param {(id: number) => boolean} isAdmitted
 */
export async function search(index, text, isAdmitted = () => true) {
  const terms = await find(index, text);
  const weighted = terms.filter(({ weight, matches }) => weight && matches.size);
  const { kindEnds, successors } = index.manifest;
  const ranked = candidates(terms)
    .filter(isAdmitted)
    .map((id) => score(weighted, id, kindEnds.filter((end) => end <= id).length))
    .sort(byRank);
  for (const result of ranked.slice(0, RERANKED)) {
    result.score += proximity(terms, weighted, result.id) * KIND_SHARES[result.kind];
  }
  liftDecisions(ranked.sort(byRank));
  return {
    documents: sinkSuperseded(ranked, successors),
    spellings: weighted.flatMap(({ variants }) =>
      variants.map((ofWord) => index.spellingsOf(ofWord.map(({ entry }) => entry))),
    ),
    weights: weighted.flatMap(({ variants, weight }) =>
      variants.map(() => Math.ceil(weight / variants.length)),
    ),
    missing: (/** @type {number} */ id) => missing(terms, id),
  };
}

/** @param {Term[]} terms */
function contentOf(terms) {
  return terms.filter(({ role }) => role === "content");
}

/** @param {Term[]} terms */
function totalWeight(terms) {
  return terms.reduce((sum, { weight }) => sum + weight, 0);
}

/** @param {Term[]} terms */
function candidates(terms) {
  const content = contentOf(terms);
  if (content.every(({ matches }) => !matches.size)) return [];
  const all = [
    ...new Set(terms.flatMap(({ weight, matches }) => (weight ? [...matches.keys()] : []))),
  ];
  const phrases = content.filter(({ shape }) => shape === "phrase");
  const exact = all.filter((id) => phrases.every(({ matches }) => matches.has(id)));
  // A pasted error message quotes names of its own, which no page need have.
  return !exact.length && content.length - phrases.length >= MAX_KEYWORDS ? all : exact;
}

/**
 * @param {Term[]} weighted
 * @param {number} id
 * @param {number} kind
 * @returns {Ranked}
 */
function score(weighted, id, kind) {
  let [text, names, covered, named] = [0, 0, 0, 0];
  for (const term of weighted) {
    const match = term.matches.get(id);
    if (!match) continue;
    const weight = term.weight * match.quality;
    text += weight * match.text;
    names += weight * match.name;
    covered += weight;
    if (match.name) named += weight;
  }
  const [content, total] = [contentOf(weighted), totalWeight(weighted)];
  const nameShare = Math.sqrt(named / total / content.length);
  const held = content.filter(({ matches }) => matches.has(id)).length;
  const isComplete = held === content.length && held <= MAX_KEYWORDS;
  const coverage = Math.max(covered / total, held / content.length);
  const score = (text + BONUSES.name * names * nameShare) * KIND_SHARES[kind];
  return { id, kind, isComplete, coverage, score };
}

/**
 * What a document gains by how close together its terms stand.
 * @param {Term[]} terms
 * @param {Term[]} weighted
 * @param {number} id
 */
function proximity(terms, weighted, id) {
  const weights = weighted.map(({ weight, matches }) => weight * (matches.get(id)?.quality ?? 0));
  const occurrences = weighted
    .flatMap(
      ({ matches }, term) =>
        matches.get(id)?.positions.map((position) => ({ position, term })) ?? [],
    )
    .sort((one, other) => one.position - other.position);
  const { weight } = heaviestWindow(occurrences, weights);
  let bonus = (BONUSES.window * weight * weight) / totalWeight(weighted);
  for (const [number, second] of weighted.slice(1).entries()) {
    const first = weighted[number];
    bonus += BONUSES.pair * Math.min(first.weight, second.weight) * together(first, second, id);
  }
  for (const [number, second] of terms.slice(1).entries()) {
    const first = terms[number];
    if ((first.role === "stop") === (second.role === "stop")) continue;
    bonus += BONUSES.stopPair * Math.max(first.weight, second.weight) * together(first, second, id);
  }
  return bonus;
}

/**
 * @param {Term} first
 * @param {Term} second
 * @param {number} id
 */
function together(first, second, id) {
  const [earlier, later] = [first.matches.get(id), second.matches.get(id)];
  if (!earlier || !later) return 0;
  const distance = Math.min(Math.max(second.position - first.position, 1), MAX_PAIR_DISTANCE);
  const count = Math.min(following(earlier, later, 0, distance).length, PAIR_REPEATS.length - 1);
  return PAIR_REPEATS[count] * Math.min(earlier.quality, later.quality);
}

/**
 * @param {Ranked} one
 * @param {Ranked} other
 */
function byRank(one, other) {
  return (
    Number(other.isComplete) - Number(one.isComplete) ||
    other.score - one.score ||
    one.id - other.id
  );
}

/**
 * Moves the best decision that matches about as well as an open topic to just above that topic.
 * @param {Ranked[]} ranked
 */
function liftDecisions(ranked) {
  for (let rank = 0; rank < Math.min(ranked.length, REPEAT.checked); rank++) {
    const open = ranked[rank];
    if (open.kind !== OPEN) continue;
    const decision = ranked.findIndex(
      ({ kind, coverage, score }) =>
        kind === DECISION &&
        coverage >= open.coverage * REPEAT.coverage &&
        score >= open.score * REPEAT.score,
    );
    if (decision > rank) ranked.splice(rank, 0, ...ranked.splice(decision, 1));
  }
}

/**
 * The ids, with each topic that was replaced just below what replaced it, if that ranks lower.
 * @param {Ranked[]} ranked
 * @param {Record<number, number>} successors
 */
function sinkSuperseded(ranked, successors) {
  const ranks = new Map(ranked.map(({ id }, rank) => [id, rank]));
  const keyed = ranked.map(({ id }) => {
    const succession = [id];
    for (let last = id; last in successors && succession.length < MAX_SUCCESSION;) {
      succession.push((last = successors[last]));
    }
    const found = succession.flatMap((next) => ranks.get(next) ?? []);
    return { id, lowest: Math.max(...found), count: found.length };
  });
  keyed.sort((one, other) => one.lowest - other.lowest || one.count - other.count);
  return keyed.map(({ id }) => id);
}

/**
 * The labels of the terms that a document lacks.
 * @param {Term[]} terms
 * @param {number} id
 */
function missing(terms, id) {
  /** @type {string[]} */
  const labels = [];
  let lastPosition = 0;
  for (const { label, shape, position, matches } of contentOf(terms)) {
    if (matches.has(id) && matches.get(id)?.quality !== QUALITIES.corrected) continue;
    // An unspaced script is split into overlapping pairs, which are put back together here.
    const [first = ""] = label;
    const overlaps = isUnspaced(first) && shape === "word" && position === lastPosition + 1;
    if (overlaps && labels.at(-1)?.endsWith(first))
      labels.push(labels.pop() + label.slice(first.length));
    else if (!labels.some((known) => lowerAscii(known) === lowerAscii(label))) labels.push(label);
    lastPosition = position;
  }
  return labels;
}

/** @param {string} text */
function lowerAscii(text) {
  return text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}
