// Ranks documents for a query. It follows `search/query.rs` step for step, and a test compares them.
import { isUnspaced, words } from "./search-words.js";

/** @typedef {import("./search-index.js").Index} Index */
/** @typedef {import("./search-index.js").Entry} Entry */

/** @typedef {{word: string, isQuoted: boolean, continuesPhrase: boolean}} Term */

const MAX_QUERY_WORDS = 16;
const MAX_COMPLETIONS = 16;
const MAX_RESPELLINGS = 3;
const MAX_SUCCESSION = 32;
const SHORTEST_MENDED = 4;
const WEIGHTS = { exact: 10, inflected: 9, completed: 7, completedBesideExact: 3, respelled: 5 };
const TOGETHER = [0, 400, 600, 700, 750];
const ASIDES =
  "a an and chapter do doc docs documentation for guide how i in is of on page section see the to what".split(
    " ",
  );
const ENDINGS = [
  "s",
  "es",
  "ed",
  "ing",
  "ly",
  "er",
  "ers",
  "ness",
  "ment",
  "ments",
  "ion",
  "ions",
  "ation",
  "able",
];

/**
 * The ids of the matching documents, best first, and for each query word the spellings that it matched.
 * @param {Index} index
 * @param {string} text
 */
export async function search(index, text) {
  const terms = text
    .split(/["“”„]/)
    .flatMap((part, number) => {
      const whole = [...words(part)].filter((word) => !word.isPiece);
      return whole.map((word, at) => ({
        word: word.text,
        isQuoted: number % 2 === 1,
        continuesPhrase: number % 2 === 1 && at > 0,
      }));
    })
    .slice(0, MAX_QUERY_WORDS);
  const wanted = terms.filter(({ word, isQuoted }) => isQuoted || !ASIDES.includes(word));
  const needs = wanted.length ? wanted : terms;
  const found = await Promise.all(
    terms.map((term, at) => matches(index, term, at === terms.length - 1 && !/["“”]$/.test(text))),
  );

  /** @type {Map<number, {count: number, quoted: number, score: number, last: number, positions: Set<number>}>} */
  const totals = new Map();
  let lastRarity = 0;
  for (const [number, { best, rarity }] of (
    await Promise.all(found.map((entries) => bestMatches(index, entries)))
  ).entries()) {
    for (const [document, { score, positions }] of best) {
      const total = totals.get(document) ?? {
        count: 0,
        quoted: 0,
        score: 0,
        last: 0,
        positions: new Set(),
      };
      const before = total.last === number ? total.positions : new Set();
      const together = [...positions].filter((at) => before.has(at - 1) || before.has(at)).length;
      const kept = terms[number].continuesPhrase
        ? new Set([...positions].filter((at) => before.has(at - 1)))
        : positions;
      totals.set(document, {
        count: total.count + Number(needs.includes(terms[number])),
        quoted: total.quoted + Number(terms[number].isQuoted && kept.size > 0),
        score:
          total.score +
          score * rarity +
          TOGETHER[Math.min(together, TOGETHER.length - 1)] * Math.min(rarity, lastRarity),
        last: number + 1,
        positions: kept,
      });
    }
    lastRarity = rarity;
  }

  const fitting = [...totals].filter(
    ([, { quoted }]) => quoted === terms.filter((term) => term.isQuoted).length,
  );
  const hasAll = fitting.some(([, { count }]) => count === needs.length);
  const needed =
    needs.length -
    (hasAll || terms.some(({ word }) => isUnspaced(word)) ? 0 : Math.floor(needs.length / 3));
  const documents = fitting
    .filter(([, { count }]) => count >= needed)
    .sort(([oneId, one], [otherId, other]) => other.score - one.score || oneId - otherId)
    .map(([document]) => document);
  return {
    documents: sinkSuperseded(documents, index.manifest.successors),
    spellings: found.map((entries) => index.spellingsOf(entries.map(({ entry }) => entry))),
  };
}

/**
 * @param {Index} index
 * @param {{entry: Entry, weight: number}[]} entries
 */
async function bestMatches(index, entries) {
  const holding = Math.max(0, ...entries.map(({ entry }) => entry.count));
  const rarity =
    Math.round(Math.log(1 + (index.manifest.documents - holding + 0.5) / (holding + 0.5)) * 100) +
    1;
  /** @type {Map<number, {score: number, positions: Set<number>}>} */
  const best = new Map();
  for (const { entry, weight } of entries) {
    for (const [document, score, positions] of await index.postings(entry)) {
      const known = best.get(document);
      best.set(document, {
        score: Math.max(known?.score ?? 0, score * weight),
        positions: new Set([...(known?.positions ?? []), ...positions]),
      });
    }
  }
  return { best, rarity };
}

/**
 * The indexed words that a term may mean.
 * @param {Index} index
 * @param {Term} term
 * @param {boolean} isUnfinished
 */
async function matches(index, { word, isQuoted }, isUnfinished) {
  const typed = await index.entry(word);
  const found = typed ? [{ entry: typed, weight: WEIGHTS.exact }] : [];
  for (const form of typed ? [] : baseForms(word)) {
    const entry = await index.entry(form);
    if (entry && found.push({ entry, weight: WEIGHTS.inflected })) break;
  }
  const { length } = [...word];
  const isLoneCharacter = length === 1 && isUnspaced(word);
  const mayGoOn = !isQuoted && (found.length === 0 || word.includes("."));
  if (isLoneCharacter || mayGoOn || (isUnfinished && length > 1)) {
    const weight = typed && !isLoneCharacter ? WEIGHTS.completedBesideExact : WEIGHTS.completed;
    const completions = (await index.startingWith(word)).sort(
      (one, other) => other.count - one.count,
    );
    found.push(...completions.slice(0, MAX_COMPLETIONS).map((entry) => ({ entry, weight })));
  }
  if (found.length === 0 && !isQuoted && !word.includes(".") && length >= SHORTEST_MENDED) {
    const lists = await Promise.all(
      [length, length + 1, length - 1].map((letters) => index.spellings(letters)),
    );
    for (const near of lists
      .flat()
      .filter((known) => isOneSlipAway(known, word))
      .slice(0, MAX_RESPELLINGS)) {
      const entry = await index.entry(near);
      if (entry) found.push({ entry, weight: WEIGHTS.respelled });
    }
  }
  return found;
}

/**
 * `word` without its ending, and then each of those with another ending.
 * @param {string} word
 */
function baseForms(word) {
  if (!/^[a-z0-9]{3,}$/.test(word)) return [];
  const bases = ENDINGS.filter(
    (ending) => word.endsWith(ending) && word.length - ending.length >= 3,
  ).flatMap((ending) => {
    const base = word.slice(0, -ending.length);
    const [head, last] = [base.slice(0, -1), base.slice(-1)];
    return [
      base,
      `${base}e`,
      ...(head.endsWith(last) ? [head] : []),
      ...(last === "i" ? [`${head}y`] : []),
    ];
  });
  return [...bases, ...[...bases, word].flatMap(inflections)];
}

/** @param {string} base */
function inflections(base) {
  const [head, last] = [base.slice(0, -1), base.slice(-1)];
  const beforeVowel = last === "e" ? [head] : [base, last === "y" ? `${head}i` : base + last];
  return [`${base}s`, ...beforeVowel.flatMap((stem) => [`${stem}es`, `${stem}ed`, `${stem}ing`])];
}

/**
 * Whether one letter added, dropped or changed, or two swapped, makes one word the other.
 * @param {string} known
 * @param {string} typed
 */
function isOneSlipAway(known, typed) {
  const [one, other] = [[...known], [...typed]];
  while (one.length && one.at(-1) === other.at(-1))
    [one, other].forEach((letters) => letters.pop());
  while (one.length && one[0] === other[0]) [one, other].forEach((letters) => letters.shift());
  const isSwap =
    one.length === 2 && other.length === 2 && one[0] === other[1] && one[1] === other[0];
  return Math.max(one.length, other.length) === 1 || isSwap;
}

/**
 * Moves each topic that was replaced to just below what replaced it, if that ranks lower.
 * @param {number[]} ranked
 * @param {Record<number, number>} successors
 */
function sinkSuperseded(ranked, successors) {
  const ranks = new Map(ranked.map((id, rank) => [id, rank]));
  const keyed = ranked.map((id) => {
    const succession = [id];
    while (succession.length < MAX_SUCCESSION && succession[succession.length - 1] in successors) {
      succession.push(successors[succession[succession.length - 1]]);
    }
    const found = succession.flatMap((next) => ranks.get(next) ?? []);
    return { id, lowest: Math.max(...found), count: found.length };
  });
  return keyed
    .sort((one, other) => one.lowest - other.lowest || one.count - other.count)
    .map(({ id }) => id);
}
