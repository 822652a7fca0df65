// Excerpts come from the pages themselves, which keeps all text out of the index.
import { all, element, fetchOk } from "./dom.js";
import { words } from "./search-words.js";

const LENGTH = 170;
const BLOCKS = "p, li, td, th, pre, h2, h3, h4, h5, h6, br, mi, mn";

/** @typedef {{heading: Element | null, text: string}} Passage */

/** @type {Map<string, Promise<Document>>} */
const pages = new Map();

/** @param {string} url */
function page(url) {
  const parse = async () => {
    const parsed = new DOMParser().parseFromString(await (await fetchOk(url)).text(), "text/html");
    for (const mark of parsed.querySelectorAll(".section-talk")) mark.remove();
    for (const block of parsed.querySelectorAll(BLOCKS)) block.after(" ");
    return parsed;
  };
  const loading = pages.get(url) ?? parse();
  pages.set(url, loading);
  return loading;
}

/**
 * An article in sections, or a topic in posts.
 * @param {string} url
 * @returns {Promise<Passage[]>}
 */
async function passages(url) {
  const [address, topic] = url.split("#");
  const parsed = await page(address);
  if (topic) {
    const posts = all(parsed.getElementById(decodeURIComponent(topic)) ?? parsed, ".prose");
    return posts.map((post) => ({ heading: null, text: post.textContent ?? "" }));
  }
  /** @type {Passage[]} */
  const sections = [{ heading: null, text: "" }];
  for (const node of (parsed.querySelector("[data-search-body]") ?? parsed.body).childNodes) {
    if (node instanceof HTMLHeadingElement && node.id) sections.push({ heading: node, text: "" });
    sections[sections.length - 1].text += node.textContent;
  }
  return sections;
}

/**
 * Where `text` holds words of the query, and how many different ones.
 * @param {string} text
 * @param {Set<string>[]} spellings
 */
function matchesIn(text, spellings) {
  const places = [...words(text, true)].filter((word) => spellings.some((known) => known.has(word.text)));
  return { places, count: spellings.filter((known) => places.some((word) => known.has(word.text))).length };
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
    nodes.push(text.slice(from, start), element("mark", {}, text.slice(Math.max(from, start), end)));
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
    .map(({ heading, text }) => ({ heading, text: text.replace(/\s+/g, " ").trim() }))
    .map((passage) => ({ ...passage, ...matchesIn(passage.text, spellings) }));
  const most = Math.max(...scored.map(({ count }) => count));
  const best = most > matchesIn(title, spellings).count ? scored.find(({ count }) => count === most) : undefined;
  const shown = best ?? scored.find(({ count }) => count) ?? scored.find(({ text }) => text);
  const text = shown?.text ?? "";
  const first = shown?.places[0]?.start ?? 0;
  const earliest = Math.max(0, first - Math.floor(LENGTH / 3));
  const start = earliest && earliest + text.slice(earliest, first).indexOf(" ") + 1;
  const end = start + LENGTH;
  const cut = end < text.length ? text.slice(start, end).replace(/ \S{0,20}$/, "") + "…" : text.slice(start);
  return { heading: best?.heading ?? null, text: (start ? "…" : "") + cut };
}
