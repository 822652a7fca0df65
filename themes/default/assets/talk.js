// On a talk page: marks the posts that are new since the last visit, and puts the current time
// in the sample signature that Reply and New topic offer for copying.
import { all, element } from "./dom.js";

function markUnread() {
  const key = `talkwiki-seen:${location.pathname.replace(/\.html$/, "")}`;
  const label = all(document, "[data-unread]")[0]?.dataset.unread ?? "";
  const posts = all(document, ".post[id]");
  // Posts are remembered by id, since one may be published long after the time in its signature.
  const seen = localStorage.getItem(key)?.split(" ");
  localStorage.setItem(key, posts.map((post) => post.id).join(" "));
  if (!seen) return;
  const known = new Set([...seen, sessionStorage.getItem("talkwiki-posted")]);
  const unreadLabel = () => element("span", { className: "unread" }, label);
  for (const post of posts.filter(({ id }) => !known.has(id))) {
    const topic = post.closest(".topic");
    if (topic && known.has(topic.id) && post === topic.querySelector(".post")) continue;
    post.classList.add("is-unread");
    post.querySelector("header")?.append(unreadLabel());
    if (!topic || topic.querySelectorAll(".is-unread").length > 1) continue;
    const row = all(document, ".topic-index .subject a").find(
      (link) => link.getAttribute("href") === `#${encodeURIComponent(topic.id)}`,
    );
    row?.after(" ", unreadLabel());
    topic.closest(".fold")?.querySelector("summary")?.append(" ", unreadLabel());
  }
}

/** @param {Event} event */
function updateSignatureTime({ target }) {
  if (!(target instanceof HTMLElement && target.matches(".control > [popover]"))) return;
  const now = `${new Date().toISOString().slice(0, 16)}Z`;
  for (const block of all(target, ":scope > pre"))
    block.textContent = block.textContent?.replace(/\S+Z\*$/, `${now}*`) ?? "";
}

document.addEventListener("toggle", updateSignatureTime, true);
try {
  markUnread();
} catch {
  // Storage is blocked or full, so nothing is marked.
}
