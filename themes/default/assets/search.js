// The search form, in the dialog or on its own page.
import { all, counted, element, readQuery, writeQuery } from "./dom.js";
import { search } from "./search-engine.js";
import { excerpt, marked } from "./search-excerpt.js";
import { Index } from "./search-index.js";

/** Each result costs the fetch of its page, for the excerpt. */
const PAGE_LENGTH = 6;
const TYPING_PAUSE_MS = 90;
const NO_EXCERPT = { anchor: "", label: "", text: "" };

let hasStarted = false;
/** @type {Promise<Index> | undefined} */
let opening;

/**
 * One item of the results.
 * @param {Index} index
 * @param {number} id
 * @param {Awaited<ReturnType<typeof search>>} results
 * @param {string} supersededBy
 */
async function item(index, id, { spellings, weights, missing = () => [] }, supersededBy) {
  const { strings } = index.manifest;
  const found = await index.document(id);
  const { anchor, label, text } = await excerpt(found, spellings, weights).catch(() => NO_EXCERPT);
  const fragment = anchor ? `#${encodeURIComponent(anchor).replaceAll("%3A", ":")}` : "";
  const listed = element(
    "li",
    { className: found.pageTitle === null ? "found-article" : "found-talk" },
    element("a", { href: found.url + fragment }, ...marked(found.title, spellings)),
    element("small", {}, found.pageTitle ?? label ?? ""),
  );
  /** @type {(className: string, ...nodes: (Node | string)[]) => void} */
  const addLine = (className, ...nodes) => listed.append(element("p", { className }, ...nodes));
  const decision = found.decision ?? "";
  const repeatsDecision = decision && text.includes(decision.replace(/…$/, "").slice(-40));
  if (found.status) {
    const badge = found.successor
      ? element("span", { className: "badge superseded" }, strings.superseded)
      : element(
          "span",
          { className: `badge status-${found.status}` },
          strings[`status_${found.status}`],
        );
    const date = element("time", {}, found.date ?? "");
    addLine(
      "found-status",
      badge,
      " ",
      date,
      " ",
      ...marked(repeatsDecision ? text : decision, spellings),
    );
  }
  if (!repeatsDecision) addLine("found-text", ...marked(text, spellings));
  if (found.successor) {
    const [title, href] = found.successor;
    const next = href ? element("a", { href }, title) : title;
    addLine("outcome replaced", element("b", {}, supersededBy), " ", next);
  }
  const lacking = missing(id).flatMap((word) => [" ", element("s", {}, word)]);
  if (lacking.length) addLine("found-missing", strings.search_missing, ...lacking);
  return listed;
}

/**
 * Arrow keys move between the field and the results.
 * @param {KeyboardEvent} event
 * @param {HTMLElement[]} stops
 */
function moveFocus(event, stops) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const at = stops.findIndex((stop) => stop === event.target);
  if (!step || at < 0 || event.isComposing) return;
  event.preventDefault();
  stops[at + step]?.focus();
}

/** @param {HTMLFormElement} form */
export function start(form) {
  if (hasStarted) return;
  hasStarted = true;
  const dialog = form.closest("dialog");
  const [[field], [list], [summary], [more]] = [
    "[name=q]",
    "[data-search-results]",
    "output",
    "[name=more]",
  ].map((selector) => all(form, selector));
  let latest = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  /** @type {Promise<(id: number) => boolean> | undefined} Whether a document passes the filters. */
  let filtering;
  const inAddress = new URLSearchParams(dialog ? "" : location.search);
  const filterButton = element("button", { type: "button", className: "search-filter-button" });

  /** @param {Index} index */
  async function showFilters(index) {
    const menus = element("div", { className: "search-bar search-filters" });
    const { addFilters } = await import("./search-filters.js");
    const passes = await addFilters(index, menus, inAddress);
    summary.parentElement?.after(menus);
    if (document.activeElement === filterButton) menus.querySelector("select")?.focus();
    filterButton.remove();
    return passes;
  }

  /** @param {Index} index */
  function offerFilters(index) {
    if (["section", "tag", "status"].some((name) => inAddress.get(name))) {
      filtering = showFilters(index);
    } else if (!filterButton.isConnected) {
      filterButton.textContent = index.manifest.strings.search_filters;
      filterButton.onclick = () => (filtering ??= showFilters(index)).catch(fail);
      summary.before(filterButton);
    }
  }

  function fail() {
    if (!form.querySelector(".search-filters")) filtering = undefined;
    opening = undefined;
    summary.textContent = form.dataset.failed ?? "";
  }

  async function update() {
    clearTimeout(timer);
    const turn = ++latest;
    const index = await (opening ??= Index.open(form.dataset.index ?? ""));
    if (!filtering) offerFilters(index);
    const passesFilters = (await filtering) ?? (() => true);
    const fields = dialog ? Object.fromEntries(new FormData(form)) : writeQuery(form);
    const { q: query = "", in: scope } = fields;
    const results = await search(index, String(query), (id) => {
      const kind = id < index.manifest.articles ? "article" : "talk";
      return (!scope || kind === scope) && passesFilters(id);
    });
    const ids = results.documents;
    const supersededBy = form.dataset.superseded ?? "Superseded by";
    /** @param {number} from */
    const show = async (from) => {
      if (turn !== latest) return;
      const shown = ids.slice(from, from + PAGE_LENGTH);
      const items = await Promise.all(shown.map((id) => item(index, id, results, supersededBy)));
      if (turn !== latest) return;
      list.replaceChildren(...[...list.children].slice(0, from), ...items);
      if (from > 0) items[0].querySelector("a")?.focus();
      more.hidden = from + PAGE_LENGTH >= ids.length;
      more.onclick = () => show(from + PAGE_LENGTH).catch(fail);
      const nothing = String(query).trim() ? form.dataset.none : "";
      summary.textContent = ids.length ? counted(form, ids.length) : (nothing ?? "");
    };
    await show(0);
  }

  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => update().catch(fail), TYPING_PAUSE_MS);
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await update().catch(fail);
    if (dialog) list.querySelector("a")?.click();
  });
  form.addEventListener("keydown", (event) => {
    // A search field would spend the first Escape on emptying itself.
    if (event.key === "Escape" && dialog) {
      event.preventDefault();
      dialog.close();
    }
    moveFocus(event, [field, ...all(list, "a"), more]);
  });
  dialog?.addEventListener("click", ({ target }) => {
    if (target === dialog || (target instanceof Element && target.closest("a, [name=close]")))
      dialog.close();
  });
  if (!dialog) {
    readQuery(form);
    field.focus();
  }
  update().catch(fail);
}
