// Shows where a link leads while it is pointed at or has the focus. The text comes from the page itself.

import { all, element, fetchPage } from "./dom.js";

const SHOW_MS = 300;
const HIDE_MS = 200;
const GAP = 8;
/** A preview takes blocks until it has this many characters. */
const LENGTH = 500;
const LEFT_OUT =
  "script, style, iframe, form, button, audio, video, .anchor, .edit-section, .footnote-back, .section-talk, .control, .diagram details";

const card = element("div", {
  id: "tw:preview",
  className: "link-preview prose",
  role: "tooltip",
  hidden: true,
});
/** @type {HTMLAnchorElement | null} */
let current = null;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

/**
 * `first` and what follows it, up to the next heading of `level` or above.
 * @param {Element | null | undefined} first
 * @param {string} level
 */
function blocksFrom(first, level) {
  const blocks = [];
  for (
    let block = first, length = 0;
    block && length < LENGTH && blocks.length < 8;
    block = block.nextElementSibling
  ) {
    if (block instanceof HTMLHeadingElement && block.tagName <= level) break;
    blocks.push(block);
    length += block.textContent?.length ?? 0;
  }
  return blocks;
}

/**
 * @param {Document} page
 * @param {string} id
 * @returns {(Element | null | undefined)[]}
 */
function partOf(page, id) {
  const target = page.getElementById(id);
  const heading = target?.closest("h2, h3, h4, h5, h6");
  if (target?.matches(".footnotes > li"))
    return [element("div", {}, ...[...target.childNodes].map((node) => node.cloneNode(true)))];
  if (target?.matches(".topic"))
    return [target.querySelector("header"), target.querySelector(".post")];
  if (target?.matches(".post, .message")) return [target];
  if (heading) return [heading, ...blocksFrom(heading.nextElementSibling, heading.tagName)];
  const block =
    target?.closest(".prose :is(p, li)") ?? target?.previousElementSibling?.closest(".table");
  if (block) return [block];
  const start =
    page.querySelector("[data-search-body] > *") ??
    page.querySelector("main :is(.topic-list, .entries, .topic)");
  return [page.querySelector("h1"), page.querySelector(".lead"), ...blocksFrom(start, "H1")];
}

/** @param {HTMLAnchorElement} link */
async function show(link) {
  const [address, id = ""] = link.href.split("#");
  const page = address === location.href.split("#")[0] ? document : await fetchPage(address);
  if (link !== current) return;
  const copy = element(
    "div",
    {},
    ...partOf(page, decodeURIComponent(id)).flatMap((part) => part?.cloneNode(true) ?? []),
  );
  all(copy, LEFT_OUT).forEach((unwanted) => unwanted.remove());
  all(copy, "h1, h2, h3, h4, h5, h6").forEach((title) =>
    title.replaceWith(element("p", { className: "link-preview-title" }, ...title.childNodes)),
  );
  copy.querySelectorAll("[id]").forEach((named) => named.removeAttribute("id"));
  all(copy, "a[href^='#']").forEach((inner) =>
    inner.setAttribute("href", address + inner.getAttribute("href")),
  );
  all(copy, "a, summary, [tabindex]").forEach((stop) => (stop.tabIndex = -1));
  if (!copy.textContent?.trim() && !copy.querySelector("img")) return;
  card.replaceChildren(...copy.childNodes);
  card.hidden = false;
  link.setAttribute("aria-describedby", card.id);
  place(link);
}

/** @param {Element} link */
function place(link) {
  const [box, { clientWidth }] = [link.getBoundingClientRect(), document.documentElement];
  const fitsBelow = box.bottom + GAP + card.offsetHeight < innerHeight || box.top < innerHeight / 2;
  card.style.top = `${scrollY + (fitsBelow ? box.bottom + GAP : box.top - GAP - card.offsetHeight)}px`;
  card.style.left = `${scrollX + Math.max(GAP, Math.min(box.left, clientWidth - card.offsetWidth - GAP))}px`;
}

function hide() {
  clearTimeout(timer);
  current?.removeAttribute("aria-describedby");
  [card.hidden, current] = [true, null];
}

/**
 * Tells which link the pointer or the focus is on now, if any.
 * @param {HTMLAnchorElement | null} link
 */
export function attend(link) {
  if (link && link === current && !card.hidden) return clearTimeout(timer);
  if (link) hide();
  clearTimeout(timer);
  current = link ?? (card.hidden ? null : current);
  timer = link
    ? setTimeout(() => show(link).catch(hide), SHOW_MS)
    : setTimeout(() => card.matches(":hover") || hide(), HIDE_MS);
}

(document.querySelector("main") ?? document.body).append(card);
addEventListener("keydown", ({ key }) => key === "Escape" && hide());
addEventListener(
  "click",
  ({ target }) => target instanceof Element && target.closest("a") && hide(),
);
