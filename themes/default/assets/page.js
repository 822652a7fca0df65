// The script of every page: the colour scheme switch, copy buttons, and marks for the reader's
// place. It loads search, link previews, tabs and filters only when they are needed.
import { all, element } from "./dom.js";

/** How long a copy button says "Copied". */
const COPIED_MS = 1500;
const PREVIEWED_LINKS =
  "main :is(.prose, .trailers, .outcome, .related) a[href]:not(.missing, .anchor, .edit-section, .footnote-back)";

function switchScheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const scheme = (root.dataset.scheme ?? system) === "dark" ? "light" : "dark";
  root.dataset.scheme = scheme;
  try {
    // Choosing the system's own scheme clears the choice, so the site follows the system again.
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
function markCurrentSection() {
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

/** Scrolls the sidebar so that the link to this page is in view. */
function scrollSidebarToCurrentPage() {
  const sidebar = document.querySelector(".navigation");
  const currentLink = sidebar?.querySelector("[aria-current]")?.getBoundingClientRect();
  if (currentLink && currentLink.bottom > innerHeight)
    sidebar?.scrollBy(0, currentLink.top - innerHeight / 2);
}

/** Opens search by its button, by "/" and by Ctrl+K, and loads its script on first use. */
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

/** Tells previews.js which link has the pointer or the focus, and loads it at the first such link. */
function setUpPreviews() {
  /** @type {Promise<typeof import("./previews.js")> | undefined} */
  let previews;
  /** @param {EventTarget | null} target */
  const updatePreview = (target) => {
    const link = target instanceof Element ? target.closest(PREVIEWED_LINKS) : null;
    const isInternal = link instanceof HTMLAnchorElement && link.origin === location.origin;
    if (isInternal) previews ??= import("./previews.js");
    previews?.then((loaded) => loaded.attend(isInternal ? link : null));
  };
  addEventListener(
    "pointerover",
    ({ target, pointerType }) => pointerType === "touch" || updatePreview(target),
  );
  addEventListener(
    "focusin",
    ({ target }) =>
      target instanceof Element && target.matches(":focus-visible") && updatePreview(target),
  );
  addEventListener("focusout", () => updatePreview(null));
}

/** Opens the <details> that holds the URL's fragment, which not every browser does by itself. */
function revealTarget() {
  const target =
    location.hash.length > 1 && document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const details = target && target.closest("details:not([open])");
  if (!target || !details) return;
  details.setAttribute("open", "");
  target.scrollIntoView();
}

addEventListener("hashchange", revealTarget);
document.querySelector(".scheme-button")?.addEventListener("click", switchScheme);
if (navigator.clipboard) all(document, ".prose pre").forEach(addCopyButton);
markCurrentSection();
scrollSidebarToCurrentPage();
setUpSearch();
setUpPreviews();
if (document.querySelector("time")) import("./local-times.js");
if (document.querySelector(".tab-group")) import("./tabs.js");
if (document.querySelector("[data-unread]")) import("./talk.js");
if (document.querySelector("[data-talk-filters]")) import("./talk-filters.js");
if (document.querySelector("[data-topics]")) import("./topic-filters.js");
revealTarget();
