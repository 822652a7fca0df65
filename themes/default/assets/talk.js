// On a talk page: marks what is new since the last visit, and dates the Markdown to copy.
import { all, element } from "./dom.js";

function markUnread() {
  const key = `talkwiki-seen:${location.pathname.replace(/\.html$/, "")}`;
  const label = all(document, "[data-unread]")[0]?.dataset.unread ?? "";
  const posts = all(document, ".post[id]");
  // Ids, not times: a post may be published long after it was signed.
  const seen = localStorage.getItem(key)?.split(" ");
  localStorage.setItem(key, posts.map((post) => post.id).join(" "));
  if (!seen) return;
  const known = new Set([...seen, sessionStorage.getItem("talkwiki-posted")]);
  const mark = () => element("span", { className: "unread" }, label);
  for (const post of posts.filter(({ id }) => !known.has(id))) {
    const topic = post.closest(".topic");
    if (topic && known.has(topic.id) && post === topic.querySelector(".post")) continue;
    post.classList.add("is-unread");
    post.querySelector("header")?.append(mark());
    if (!topic || topic.querySelectorAll(".is-unread").length > 1) continue;
    const row = all(document, ".topic-index .subject a").find(
      (link) => link.getAttribute("href") === `#${encodeURIComponent(topic.id)}`,
    );
    row?.after(" ", mark());
    topic.closest(".fold")?.querySelector("summary")?.append(" ", mark());
  }
}

/** @param {Event} event */
function dateMarkdown({ target }) {
  if (!(target instanceof HTMLElement && target.matches(".control > [popover]"))) return;
  const now = `${new Date().toISOString().slice(0, 16)}Z`;
  for (const block of all(target, ":scope > pre"))
    block.textContent = block.textContent?.replace(/\S+Z\*$/, `${now}*`) ?? "";
}

document.addEventListener("toggle", dateMarkdown, true);
try {
  markUnread();
} catch {
  // Storage is blocked or full, so nothing is marked.
}
