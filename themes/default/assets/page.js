// What every page gains from script. The rest loads when a page or its reader needs it.
import { all, element } from "./dom.js";

const COPIED_MS = 1500;
const PREVIEWED =
  "main :is(.prose, .trailers, .outcome, .related) a[href]:not(.missing, .anchor, .edit-section, .footnote-back)";

function switchScheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const scheme = (root.dataset.scheme ?? system) === "dark" ? "light" : "dark";
  root.dataset.scheme = scheme;
  try {
    // Back at the system's scheme, the site follows the system again.
    if (scheme === system) localStorage.removeItem("talkwiki-scheme");
    else localStorage.setItem("talkwiki-scheme", scheme);
  } catch {
    // Storage is blocked, so the choice lasts for this page only.
  }
}

/** @param {HTMLElement} block */
function addCopyButton(block) {
  const { copy = "", copied = "" } = document.body.dataset;
  const button = element(
    "button",
    { type: "button", className: "button", ariaLive: "polite" },
    copy,
  );
  button.onclick = async () => {
    await navigator.clipboard.writeText(block.textContent?.replace(/\n$/, "") ?? "");
    button.textContent = copied;
    setTimeout(() => (button.textContent = copy), COPIED_MS);
  };
  const box = element("div", { className: "code" });
  block.replaceWith(box);
  box.append(block, button);
}

/** Marks, in the contents list, the section that is being read. */
function followReading() {
  const links = all(document, ".toc a");
  const headings = links.map((link) =>
    document.getElementById(decodeURIComponent(link.getAttribute("href")?.slice(1) ?? "")),
  );
  const mark = () => {
    const passed = headings.findLastIndex(
      (heading) => heading && heading.getBoundingClientRect().top < innerHeight / 4,
    );
    links.forEach(
      (link, index) => (link.ariaCurrent = index === Math.max(passed, 0) ? "location" : null),
    );
  };
  if (links.length === 0) return;
  addEventListener("scroll", mark, { passive: true });
  mark();
}

function showPlaceInSidebar() {
  const sidebar = document.querySelector(".navigation");
  const place = sidebar?.querySelector("[aria-current]")?.getBoundingClientRect();
  if (place && place.bottom > innerHeight) sidebar?.scrollBy(0, place.top - innerHeight / 2);
}

function setUpSearch() {
  const form = document.querySelector("form.search");
  if (!(form instanceof HTMLFormElement)) return;
  const dialog = form.closest("dialog");
  const start = () => import("./search.js").then((search) => search.start(form));
  /** @param {Event} event */
  const open = (event) => {
    event.preventDefault();
    dialog?.showModal();
    form.querySelector("input")?.focus();
    form.querySelector("input")?.select();
    start();
  };
  document.querySelector(".search-button")?.addEventListener("click", open);
  addEventListener("keydown", (event) => {
    // The field of a dialog that has just closed can keep the focus for a moment.
    const field =
      event.target instanceof Element &&
      event.target.closest("input, textarea, select, [contenteditable]");
    const isTyping = field && !field.closest("dialog:not([open])");
    const hasCommandKey = event.ctrlKey || event.metaKey;
    if (hasCommandKey ? event.key === "k" : event.key === "/" && !isTyping) open(event);
  });
  if (!dialog) start();
}

function setUpPreviews() {
  /** @type {Promise<typeof import("./previews.js")> | undefined} */
  let previews;
  /** @param {EventTarget | null} target */
  const attend = (target) => {
    const link = target instanceof Element ? target.closest(PREVIEWED) : null;
    const isInside = link instanceof HTMLAnchorElement && link.origin === location.origin;
    if (isInside) previews ??= import("./previews.js");
    previews?.then((loaded) => loaded.attend(isInside ? link : null));
  };
  addEventListener(
    "pointerover",
    ({ target, pointerType }) => pointerType === "touch" || attend(target),
  );
  addEventListener(
    "focusin",
    ({ target }) => target instanceof Element && target.matches(":focus-visible") && attend(target),
  );
  addEventListener("focusout", () => attend(null));
}

/** Not every browser opens a fold for a link into it. */
function unfoldTarget() {
  const target =
    location.hash.length > 1 && document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const fold = target && target.closest("details:not([open])");
  if (!target || !fold) return;
  fold.setAttribute("open", "");
  target.scrollIntoView();
}

addEventListener("hashchange", unfoldTarget);
document.querySelector(".scheme-button")?.addEventListener("click", switchScheme);
if (navigator.clipboard) all(document, ".prose pre").forEach(addCopyButton);
followReading();
showPlaceInSidebar();
setUpSearch();
setUpPreviews();
if (document.querySelector(".tab-group")) import("./tabs.js");
if (document.querySelector("[data-unread]")) import("./talk.js");
if (document.querySelector("[data-talk-filters]")) import("./talk-filters.js");
if (document.querySelector("[data-topics]")) import("./topic-filters.js");
unfoldTarget();
