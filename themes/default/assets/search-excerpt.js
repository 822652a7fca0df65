// Excerpts come from the pages themselves, which keeps all text out of the index.
import { all, element, fetchPage } from "./dom.js";
import { words } from "./search-words.js";

const LENGTH = 170;
const BLOCKS =
  "p, li, td, th, pre, h2, h3, h4, h5, h6, br, div, dt, dd, summary, figcaption, caption, math, mi, mn, mo";
const BREAK_IN_WORD = /(?<=[\u3001-\u9FFF])\n(?=[\u3001-\u9FFF])/g;

/** @typedef {{anchor?: string, label?: string | null, text: string}} Passage */

/** @param {string} url */
async function page(url) {
  const copy = /** @type {Document} */ ((await fetchPage(url)).cloneNode(true));
  for (const control of copy.querySelectorAll(".section-talk, .diagram button, .diagram summary"))
    control.remove();
  for (const block of copy.querySelectorAll(BLOCKS)) block.after(" ");
  for (const next of copy.querySelectorAll("span + span, kbd + kbd"))
    if (next.previousSibling instanceof Element && !next.closest("pre")) next.before(" ");
  return copy;
}

/**
 * An article in sections and messages, or a topic in posts.
 * @param {string} url
 * @returns {Promise<Passage[]>}
 */
async function passages(url) {
  const [address, topic] = url.split("#");
  const parsed = await page(address);
  if (topic) {
    const posts = all(parsed.getElementById(decodeURIComponent(topic)) ?? parsed, ".prose");
    return posts.map((post) => ({ text: post.textContent ?? "" }));
  }
  /** @type {Passage[]} */
  const sections = [{ text: "" }];
  const body = parsed.querySelector("[data-search-body]") ?? parsed.body;
  const transcript = body.querySelector(":scope > .transcript");
  transcript?.remove();
  for (const node of body.childNodes) {
    if (node instanceof HTMLHeadingElement && node.id)
      sections.push({ anchor: node.id, label: node.textContent, text: "" });
    sections[sections.length - 1].text += node.textContent;
  }
  for (const said of transcript?.querySelectorAll(":not(.branch) > .message > .prose") ?? []) {
    sections.push({ anchor: said.parentElement?.id, text: said.textContent ?? "" });
  }
  return sections;
}

/**
 * Where `text` holds words of the query, and how many different ones.
 * @param {string} text
 * @param {Set<string>[]} spellings
 */
function matchesIn(text, spellings) {
  const places = [...words(text)].filter((word) => spellings.some((known) => known.has(word.text)));
  return {
    places,
    count: spellings.filter((known) => places.some((word) => known.has(word.text))).length,
  };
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
  for (const { start, end } of matchesIn(text, spellings).places) {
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
 * The first passage that holds the most of the query's words, as in `search/mod.rs`.
 * @param {{url: string, title: string}} found
 * @param {Set<string>[]} spellings
 */
export async function excerpt({ url, title }, spellings) {
  const scored = (await passages(url))
    .map((passage) => ({
      ...passage,
      text: passage.text.replace(BREAK_IN_WORD, "").replace(/\s+/g, " ").trim(),
    }))
    .map((passage) => ({ ...passage, ...matchesIn(passage.text, spellings) }));
  const most = Math.max(...scored.map(({ count }) => count));
  const best =
    most > matchesIn(title, spellings).count
      ? scored.find(({ count }) => count === most)
      : undefined;
  const shown = best ?? scored.find(({ count }) => count) ?? scored.find(({ text }) => text);
  const text = shown?.text ?? "";
  const first = shown?.places[0]?.start ?? 0;
  const earliest = Math.max(0, first - Math.floor(LENGTH / 3));
  const start = earliest && earliest + text.slice(earliest, first).indexOf(" ") + 1;
  const end = start + LENGTH;
  const cut =
    end < text.length ? text.slice(start, end).replace(/ \S{0,20}$/, "") + "…" : text.slice(start);
  return { anchor: best?.anchor, label: best?.label, text: (start ? "…" : "") + cut };
}
