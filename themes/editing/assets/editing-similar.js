// Shows the topics that resemble a new one, while its subject is typed.
import { routeUrl, element, page, t } from "./editing-page.js";

const PAUSE_MS = 250;

/** @param {HTMLFormElement} form */
export function showSimilarTopics(form) {
  const field = form.elements.namedItem("subject");
  if (!(field instanceof HTMLInputElement)) return;
  const panel = element("div", { class: "similar-topics", "aria-live": "polite" });
  field.closest(".subject-line")?.after(panel);

  const update = async () => {
    const subject = field.value;
    /** @type {{title: string, url: string, status: string}[]} */
    const topics = subject.trim()
      ? await fetch(routeUrl("suggest", { page, subject }))
          .then((response) => (response.ok ? response.json() : []))
          .catch(() => [])
      : [];
    if (subject !== field.value) return;
    // A new tab keeps what has been typed.
    const rows = topics.map(({ title, url, status }) =>
      element(
        "li",
        {},
        element("a", { href: url, target: "_blank", dir: "auto" }, title),
        ` (${status})`,
      ),
    );
    const contents = [element("b", {}, t.similar_topics), element("ul", {}, ...rows)];
    panel.replaceChildren(...(rows.length > 0 ? contents : []));
  };
  let timer = 0;
  field.addEventListener("input", () => {
    clearTimeout(timer);
    timer = window.setTimeout(update, PAUSE_MS);
  });
  update();
}
