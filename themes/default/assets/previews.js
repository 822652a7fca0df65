// Shows where a link leads while it is pointed at or has the focus. The text comes from the page itself.

import { all, element, fetchPage } from "./dom.js";

const SHOW_DELAY_MS = 300;
const HIDE_DELAY_MS = 200;
const GAP_PX = 8;
/** A preview takes blocks until it has this many characters. */
const MAX_CHARACTERS = 500;
const OMITTED_ELEMENTS =
  "script, style, iframe, form, button, audio, video, .anchor, .edit-section, .footnote-back, .section-talk, .control, .diagram details";

const card = element("div", {
  id: "tw:preview",
  className: "link-preview prose",
  role: "tooltip",
  hidden: true,
});
/** @type {HTMLAnchorElement | null} */
let currentLink = null;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

/**
 * `first` and the blocks that follow it, up to the next heading of `level`, such as "H2", or above.
 * @param {Element | null | undefined} first
 * @param {string} level
 */
function blocksFrom(first, level) {
  const blocks = [];
  for (
    let block = first, length = 0;
    block && length < MAX_CHARACTERS && blocks.length < 8;
    block = block.nextElementSibling
  ) {
    if (block instanceof HTMLHeadingElement && block.tagName <= level) break;
    blocks.push(block);
    length += block.textContent?.length ?? 0;
  }
  return blocks;
}

/**
 * The elements of `page` that preview a link to `id`, or to the whole page if there is no such id.
 * @param {Document} page
 * @param {string} id
 * @returns {(Element | null | undefined)[]}
 */
function previewElements(page, id) {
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
  if (link !== currentLink) return;
  const copy = element(
    "div",
    {},
    ...previewElements(page, decodeURIComponent(id)).flatMap((part) => part?.cloneNode(true) ?? []),
  );
  all(copy, OMITTED_ELEMENTS).forEach((unwanted) => unwanted.remove());
  all(copy, "h1, h2, h3, h4, h5, h6").forEach((title) =>
    title.replaceWith(element("p", { className: "link-preview-title" }, ...title.childNodes)),
  );
  copy.querySelectorAll("[id]").forEach((named) => named.removeAttribute("id"));
  all(copy, "a[href^='#']").forEach((inner) =>
    inner.setAttribute("href", address + inner.getAttribute("href")),
  );
  all(copy, "a, summary, [tabindex]").forEach((focusable) => (focusable.tabIndex = -1));
  if (!copy.textContent?.trim() && !copy.querySelector("img")) return;
  card.replaceChildren(...copy.childNodes);
  card.hidden = false;
  link.setAttribute("aria-describedby", card.id);
  positionCard(link);
}

/**
 * Puts the card below the link, or above it if there is more room there.
 * @param {Element} link
 */
function positionCard(link) {
  const [box, { clientWidth }] = [link.getBoundingClientRect(), document.documentElement];
  const fitsBelow =
    box.bottom + GAP_PX + card.offsetHeight < innerHeight || box.top < innerHeight / 2;
  card.style.top = `${scrollY + (fitsBelow ? box.bottom + GAP_PX : box.top - GAP_PX - card.offsetHeight)}px`;
  card.style.left = `${scrollX + Math.max(GAP_PX, Math.min(box.left, clientWidth - card.offsetWidth - GAP_PX))}px`;
}

function hide() {
  clearTimeout(timer);
  currentLink?.removeAttribute("aria-describedby");
  [card.hidden, currentLink] = [true, null];
}

/**
 * Shows the preview of `link` after a delay. With null, hides the open one, unless it is pointed at.
 * @param {HTMLAnchorElement | null} link
 */
export function attend(link) {
  if (link && link === currentLink && !card.hidden) return clearTimeout(timer);
  if (link) hide();
  clearTimeout(timer);
  currentLink = link ?? (card.hidden ? null : currentLink);
  timer = link
    ? setTimeout(() => show(link).catch(hide), SHOW_DELAY_MS)
    : setTimeout(() => card.matches(":hover") || hide(), HIDE_DELAY_MS);
}

(document.querySelector("main") ?? document.body).append(card);
addEventListener("keydown", ({ key }) => key === "Escape" && hide());
addEventListener(
  "click",
  ({ target }) => target instanceof Element && target.closest("a") && hide(),
);
