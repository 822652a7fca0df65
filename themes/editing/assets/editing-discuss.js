// Offers to start a topic about the text that is selected in an article.
import { address, element, page, t } from "./editing-page.js";

/** The quotation travels in an address. */
const MAX_QUOTED = 600;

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
    const letters = [...String(selection).trim()];
    const range = letters.length > 0 ? selection?.getRangeAt(0) : undefined;
    if (!range && document.activeElement === link) return;
    link.hidden = !range || !article.contains(range.startContainer);
    if (!range || link.hidden) return;

    const headings = [
      ...article.querySelectorAll(":is(h2, h3, h4, h5, h6)[id]:has(> .edit-section)"),
    ];
    const section = headings.findLast(
      (heading) => range.comparePoint(heading, 0) < 0 || heading.contains(range.startContainer),
    );
    const quoted = letters.slice(0, MAX_QUOTED).join("") + (letters.length > MAX_QUOTED ? "…" : "");
    link.setAttribute("href", address("post", { page, section: section?.id ?? "", quote: quoted }));

    link.style.inset = "0 auto auto 0";
    const [box, corner] = [range.getBoundingClientRect(), link.getBoundingClientRect()];
    const left = Math.max(
      0,
      Math.min(box.left, document.documentElement.clientWidth - corner.width - 8),
    );
    link.style.inset = `${box.bottom - corner.top + 8}px auto auto ${left - corner.left}px`;
  });
}
