// Chooses the section that a result opens at and the passage that it shows, as `search/excerpt.rs`
// does. The text comes from the page itself, which keeps it out of the index.
import { all, element, fetchPage } from "./dom.js";
import { heaviestWindow } from "./search-window.js";
import { words } from "./search-words.js";

const LENGTH = 190;
const HEADING_WEIGHT = 2;
const TITLE_WORD_SHARE = 0.25;
const BLOCKS =
  "p, li, td, th, pre, h2, h3, h4, h5, h6, br, div, dt, dd, summary, figcaption, caption, math, mi, mn, mo";
const NOT_INDEXED = ".section-talk, .embed, .transcript, .footnote, .footnote-back";
const DIAGRAMS = ".diagram, .language-mermaid";
const QUOTES = "blockquote, .callout, .tab-panel";
const BREAK_IN_WORD = /(?<=[\u3001-\u9FFF])\n(?=[\u3001-\u9FFF])/g;

/** @typedef {{anchor?: string, label?: string | null, text: string, diagrams: string}} Section */

/**
 * The text of `root`, split at its headings.
 * @param {Element} root
 * @param {string} [anchor]
 */
function sectionsOf(root, anchor) {
  /** @type {Section[]} */
  const sections = [{ anchor, text: "", diagrams: "" }];
  const last = () => sections[sections.length - 1];
  /** @param {Node} node */
  function visit(node) {
    if (node instanceof Text) last().text += node.data;
    if (!(node instanceof Element) || node.matches(NOT_INDEXED)) return;
    if (node.matches(DIAGRAMS)) {
      last().diagrams += ` ${(node.querySelector("code") ?? node).textContent}`;
      return;
    }
    if (node.matches("[id]:has(> .anchor)") && !node.closest(QUOTES)) {
      sections.push({ anchor: node.id, label: node.textContent, text: "", diagrams: "" });
      return;
    }
    // Badges and keys stand side by side, with only their styles between them.
    const isBadge = node.matches("span + span:not(pre *), kbd + kbd");
    if (isBadge && node.previousSibling instanceof Element) last().text += " ";
    node.childNodes.forEach(visit);
    if (node.matches(BLOCKS)) last().text += " ";
  }
  visit(root);
  return sections;
}

/**
 * An article in sections and messages, or a topic in posts.
 * @param {string} url
 */
async function fetchSections(url) {
  const [address, topic] = url.split("#");
  const page = await fetchPage(address);
  if (topic) {
    const posts = all(page.getElementById(decodeURIComponent(topic)) ?? page, ".prose");
    return posts.flatMap((post) => sectionsOf(post));
  }
  const body = page.querySelector("[data-search-body]") ?? page.body;
  const messages = all(body, ":not(.branch) > .message > .prose");
  return sectionsOf(body).concat(
    messages.flatMap((said) => sectionsOf(said, said.parentElement?.id)),
  );
}

/**
 * Each word of the query in `text`.
 * @param {string} text
 * @param {Set<string>[]} spellings
 */
function occurrencesIn(text, spellings) {
  let position = 0;
  return [...words(text)].flatMap((word) => {
    if (!word.isPiece) position++;
    return spellings.flatMap((known, term) =>
      known.has(word.text) ? { ...word, position, term } : [],
    );
  });
}

/**
 * `text` as nodes, with the query's words marked.
 * @param {string} text
 * @param {Set<string>[]} spellings
 */
export function marked(text, spellings) {
  /** @type {(Node | string)[]} */
  const nodes = [];
  let from = 0;
  for (const { start, end } of occurrencesIn(text, spellings)) {
    if (end <= from) continue;
    nodes.push(
      text.slice(from, start),
      element("mark", {}, text.slice(Math.max(from, start), end)),
    );
    from = end;
  }
  return [...nodes, text.slice(from)];
}

/**
 * The best passage of a result, and its section unless the title says as much.
 * @param {{url: string, title: string}} found
 * @param {Set<string>[]} spellings
 * @param {number[]} queryWeights
 */
export async function excerpt({ url, title }, spellings, queryWeights = spellings.map(() => 1)) {
  /** @param {string} text */
  const termsIn = (text) => [...new Set(occurrencesIn(text, spellings).map(({ term }) => term))];
  const inTitle = termsIn(title);
  const weights = queryWeights.map((weight, term) =>
    inTitle.includes(term) ? weight * TITLE_WORD_SHARE : weight,
  );
  /** @param {number[]} terms */
  const weightOf = (terms) => terms.reduce((sum, term) => sum + weights[term], 0);
  /** @type {{anchor?: string, label?: string | null, text: string}} */
  let best = { text: "" };
  let [bestWeight, opening] = [0, ""];
  for (const section of await fetchSections(url)) {
    const text = section.text.replace(BREAK_IN_WORD, "").replace(/\s+/g, " ").trim();
    const occurrences = occurrencesIn(text, spellings);
    const window = heaviestWindow(occurrences, weights);
    const inSection = termsIn(`${section.label ?? ""} ${text}${section.diagrams}`);
    const inHeading = termsIn(section.label ?? "");
    const weight = window.weight + weightOf(inSection) + HEADING_WEIGHT * weightOf(inHeading);
    if (weight > bestWeight) {
      bestWeight = weight;
      const saysMore = inSection.some((term) => !inTitle.includes(term));
      best = { ...(saysMore && section), text: around(text, occurrences[window.start]?.start) };
    }
    opening ||= around(text);
  }
  return { ...best, text: best.text || opening };
}

/**
 * The part of `text` from a little before `offset`.
 * @param {string} text
 */
function around(text, offset = 0) {
  if (text.length <= LENGTH) return text;
  const earliest = Math.max(0, offset - Math.floor(LENGTH / 3));
  const start = earliest && earliest + text.slice(earliest, offset).indexOf(" ") + 1;
  const part = text.slice(start, start + LENGTH);
  const isCut = start + LENGTH < text.length;
  return (start ? "…" : "") + (isCut ? `${part.replace(/ \S{0,20}$/, "")}…` : part);
}
