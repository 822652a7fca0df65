// The search form, in the dialog or on its own page.
import { all, counted, element, readQuery, writeQuery } from "./dom.js";
import { search } from "./search-engine.js";
import { excerpt, marked } from "./search-excerpt.js";
import { Index } from "./search-index.js";

/** Each result costs the fetch of its page, for the excerpt. */
const PAGE_LENGTH = 6;
const TYPING_PAUSE_MS = 90;

let hasStarted = false;
/** @type {Promise<Index> | undefined} */
let opening;

/**
 * @param {Index} index
 * @param {number} id
 * @param {Set<string>[]} spellings
 * @param {string} supersededBy
 */
async function result(index, id, spellings, supersededBy) {
  const found = await index.document(id);
  const { anchor, label, text } = await excerpt(found, spellings).catch(() => ({
    anchor: "",
    label: "",
    text: "",
  }));
  const href = anchor
    ? `${found.url}#${encodeURIComponent(anchor).replaceAll("%3A", ":")}`
    : found.url;
  const [title, url] = found.successor ?? [];
  const next = url ? element("a", { href: url }, title ?? "") : (title ?? "");
  const notice = found.successor
    ? [element("p", { className: "outcome replaced" }, element("b", {}, supersededBy), " ", next)]
    : [];
  return element(
    "li",
    { className: found.pageTitle === null ? "found-article" : "found-talk" },
    element("a", { href }, ...marked(found.title, spellings)),
    element("small", {}, found.pageTitle ?? label ?? ""),
    element("p", {}, ...marked(text, spellings)),
    ...notice,
  );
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

  function fail() {
    opening = undefined;
    summary.textContent = form.dataset.failed ?? "";
  }

  async function update() {
    clearTimeout(timer);
    const turn = ++latest;
    const { q: query = "", in: scope } = dialog
      ? Object.fromEntries(new FormData(form))
      : writeQuery(form);
    const index = await (opening ??= Index.open(form.dataset.index ?? ""));
    const { documents, spellings } = await search(index, String(query));
    const ids = documents.filter(
      (id) => !scope || (id < index.manifest.articles ? "article" : "talk") === scope,
    );
    /** @param {number} from */
    const show = async (from) => {
      if (turn !== latest) return;
      const items = await Promise.all(
        ids
          .slice(from, from + PAGE_LENGTH)
          .map((id) => result(index, id, spellings, form.dataset.superseded ?? "Superseded by")),
      );
      if (turn !== latest) return;
      list.replaceChildren(...[...list.children].slice(0, from), ...items);
      if (from > 0) items[0].querySelector("a")?.focus();
      more.hidden = from + PAGE_LENGTH >= ids.length;
      more.onclick = () => show(from + PAGE_LENGTH).catch(fail);
      summary.textContent =
        spellings.length === 0
          ? ""
          : ids.length
            ? counted(form, ids.length)
            : (form.dataset.none ?? "");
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
