// Filters the topics of one talk page by status and prefix.
import { all, readQuery, writeQuery } from "./dom.js";

const form = /** @type {HTMLFormElement} */ (document.querySelector("[data-talk-filters]"));
const topics = all(document, ".topic");
const rows = new Map(all(document, "[data-topic]").map((row) => [row.dataset.topic, row]));

function filter() {
  const wanted = Object.entries(writeQuery(form));
  for (const topic of topics) {
    topic.hidden = wanted.some(([name, value]) => topic.dataset[name] !== value);
    rows.get(topic.id)?.toggleAttribute("hidden", topic.hidden);
  }
  document.querySelector("[data-no-match]")?.toggleAttribute(
    "hidden",
    topics.some((topic) => !topic.hidden),
  );
}

/** Clears the filters if they hide the topic that the URL's fragment points into. */
function revealTarget() {
  const target = document.querySelector(":target");
  if (!target?.closest(".topic[hidden]")) return;
  form.reset();
  filter();
  target.scrollIntoView();
}

form.addEventListener("change", filter);
addEventListener("hashchange", revealTarget);
readQuery(form);
filter();
revealTarget();
