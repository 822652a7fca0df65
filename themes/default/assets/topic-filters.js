// Filters all of the wiki's topics. The page holds only the first of them, so this reads topics.json.
import { all, counted, fetchOk, readQuery, writeQuery } from "./dom.js";

/**
 * @typedef {object} Topic
 * @property {string} url
 * @property {string} subject
 * @property {string} page_title
 * @property {string} page_url
 * @property {string | null} section
 * @property {string | null} prefix
 * @property {string | null} tint
 * @property {string} status
 * @property {boolean} unanswered
 * @property {string[]} participants
 * @property {number} replies
 * @property {string | null} last_author
 * @property {string | null} last_activity
 * @property {string[]} blocked_on
 * @property {{title: string, url: string | null}[]} superseded_by
 */

const PAGE_LENGTH = 100;

const [index] = all(document, "[data-topics]");
const [list] = all(index, ".topic-list");
const [moreButton] = all(document, "[data-more]");
const [summary] = all(index, "output");
const form = /** @type {HTMLFormElement} */ (index.querySelector("form"));
const template = /** @type {HTMLTemplateElement} */ (index.querySelector("template"));
const views = [...index.querySelectorAll("a")].filter((link) => link.dataset.view);
const dateFormat = new Intl.DateTimeFormat(
  document.documentElement.lang.replace(/^en$/, "en-GB").replace("_", "-"),
  {
    dateStyle: "long",
    timeZone: "UTC",
  },
);

/** @type {Promise<Topic[]> | undefined} */
let loading;

/**
 * The topics at `url`, and those of the files that continue it.
 * @param {string} url
 * @returns {Promise<Topic[]>}
 */
async function load(url) {
  const { topics, next } = await (await fetchOk(url)).json();
  return next ? topics.concat(await load(next)) : topics;
}

/**
 * A list item for `topic`, made from the <template> in topics.html.
 * @param {Topic} topic
 */
function createRow(topic) {
  const item = /** @type {HTMLElement} */ (template.content.children[0].cloneNode(true));
  /**
   * Fills in one part of the row, or removes it if it has no text.
   * @param {string} selector
   * @param {string | null | false | undefined} text
   */
  const fill = (selector, text, properties = {}) => {
    const [part] = all(item, selector);
    // A user's template may not have this part.
    if (!part) return;
    if (text) Object.assign(part, { textContent: text }, properties);
    else (part.closest(".outcome") ?? part).remove();
  };
  const successor = topic.superseded_by.at(-1);
  const status = views.find((view) => view.dataset.view === topic.status)?.firstChild?.textContent;
  Object.assign(item.dataset, { status: topic.status, prefix: topic.prefix ?? "" });
  if (successor)
    fill(".badge", index.dataset.superseded ?? status, { className: "badge superseded" });
  else fill(".badge", status, { className: `badge status-${topic.status}` });
  fill(".pill", topic.prefix, { className: `pill tint-${topic.tint}` });
  fill(".subject a", topic.subject || "…", { href: topic.url });
  fill(".facts a", topic.page_title, { href: topic.page_url });
  fill("[data-part=participants]", topic.participants.join(", "));
  fill("[data-part=replies]", !topic.unanswered && counted(template, topic.replies));
  const lastBy = template.dataset.lastBy?.replace("#", () => topic.last_author ?? "");
  fill("[data-part=last]", topic.replies > 0 && topic.last_author && lastBy);
  fill("time", topic.last_activity && dateFormat.format(new Date(topic.last_activity)), {
    dateTime: topic.last_activity,
  });
  fill(".waits span", topic.blocked_on.join(", "));
  fill(".replaced :is(a, span)", successor?.title, successor?.url ? { href: successor.url } : {});
  if (!topic.unanswered) item.querySelector(".unanswered")?.remove();
  return item;
}

/**
 * @param {Topic} topic
 * @param {string | undefined} view
 */
function isInView(topic, view) {
  return view === "all" || (view === "unanswered" ? topic.unanswered : topic.status === view);
}

async function filter() {
  const { prefix, author, section } = writeQuery(form);
  for (const view of views) view.search = location.search;
  const topics = await (loading ??= load(index.dataset.topics ?? "")).catch(
    () => (loading = undefined),
  );
  if (!topics) {
    summary.textContent = index.dataset.failed ?? "";
    return;
  }
  const matching = topics.filter(
    (topic) =>
      (!prefix || topic.prefix === prefix) &&
      (!author || topic.participants.includes(author)) &&
      (!section || topic.section === section),
  );
  /** @type {Topic[]} */
  let shown = [];
  for (const view of views) {
    const inView = matching.filter((topic) => isInView(topic, view.dataset.view));
    all(view, "small")[0].textContent = String(inView.length);
    if (view.ariaCurrent) shown = inView;
  }
  const showMore = () => {
    list.append(
      ...shown.slice(list.children.length, list.children.length + PAGE_LENGTH).map(createRow),
    );
    moreButton.hidden = list.children.length === shown.length;
  };
  list.replaceChildren();
  showMore();
  moreButton.onclick = showMore;
  summary.textContent = counted(index, shown.length);
  all(index, "[data-no-match]")[0].hidden = shown.length > 0;
  all(document, "[data-unfiltered]")[0].hidden = true;
}

// Each status has a page of its own, so `?status=` redirects to that page.
const query = new URLSearchParams(location.search);
const requestedView = views.find(
  (view) => view.dataset.view === query.get("status") && !view.ariaCurrent,
);
form.addEventListener("change", filter);
readQuery(form);
if (requestedView) location.replace(requestedView.href + location.search);
else if (["prefix", "author", "section"].some((name) => query.get(name))) filter();
