// Offers to start a topic about the text that is selected in an article.
import { routeUrl, element, page, t } from "./editing-page.js";

/** The quotation is sent in a URL, which must stay short. */
const MAX_QUOTED_CHARACTERS = 600;

/** Shows a "Discuss this" link below any selection in the article. */
export function offerDiscussion() {
  const article =
    document.querySelector("[data-search-body]") ?? document.querySelector("article, main");
  if (!article) return;
  const link = element("a", { class: "discuss-this", hidden: "" }, t.discuss_this);
  article.after(link);
  // Pressing on the link would otherwise clear the selection, and hide the link.
  link.onmousedown = (event) => event.preventDefault();

  document.addEventListener("selectionchange", () => {
    const selection = getSelection();
    const characters = [...String(selection).trim()];
    const range = characters.length > 0 ? selection?.getRangeAt(0) : undefined;
    if (!range && document.activeElement === link) return;
    link.hidden = !range || !article.contains(range.startContainer);
    if (!range || link.hidden) return;

    const headings = [
      ...article.querySelectorAll(":is(h2, h3, h4, h5, h6)[id]:has(> .edit-section)"),
    ];
    const section = headings.findLast(
      (heading) => range.comparePoint(heading, 0) < 0 || heading.contains(range.startContainer),
    );
    const quoted =
      characters.slice(0, MAX_QUOTED_CHARACTERS).join("") +
      (characters.length > MAX_QUOTED_CHARACTERS ? "…" : "");
    link.setAttribute(
      "href",
      routeUrl("post", { page, section: section?.id ?? "", quote: quoted }),
    );

    // The link is first put at its container's origin, to measure where that is.
    link.style.inset = "0 auto auto 0";
    const [selectionBox, linkBox] = [range.getBoundingClientRect(), link.getBoundingClientRect()];
    const left = Math.max(
      0,
      Math.min(selectionBox.left, document.documentElement.clientWidth - linkBox.width - 8),
    );
    link.style.inset = `${selectionBox.bottom - linkBox.top + 8}px auto auto ${left - linkBox.left}px`;
  });
}
