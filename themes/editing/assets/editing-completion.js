// Suggests pages after `[[`, and people after `@`, in a list below the text area.
import { routeUrl, element, page, t, replaceText } from "./editing-page.js";

/** Gives each list an id of its request. */
let listCount = 0;

/** @param {HTMLTextAreaElement} field */
export function addCompletion(field) {
  const list = element("div", {
    class: "suggestions",
    role: "listbox",
    id: `tw:suggestions-${++listCount}`,
    "aria-label": t.suggestions,
  });
  field.closest("label")?.after(list);
  field.setAttribute("aria-autocomplete", "list");
  field.setAttribute("aria-controls", list.id);
  let selectedIndex = 0;
  // An answer is dropped if a newer request was made, or the list was closed, while it was awaited.
  let latestRequest = 0;

  const close = () => {
    latestRequest++;
    list.replaceChildren();
    field.removeAttribute("aria-activedescendant");
  };
  /** @param {number} index */
  const select = (index) => {
    selectedIndex = (index + list.children.length) % list.children.length;
    [...list.children].forEach(
      (option, at) => (option.ariaSelected = String(at === selectedIndex)),
    );
    field.setAttribute("aria-activedescendant", list.children[selectedIndex].id);
  };

  field.addEventListener("input", async () => {
    const end = field.selectionStart;
    const typed = field.value
      .slice(Math.max(0, end - 200), end)
      .match(/\[\[[^[\]|#\n]*$|(?<=^|[\s(])@[^\s@]*$/)?.[0];
    if (!typed) return close();
    const request = ++latestRequest;
    /** @type {{text: string, title: string}[]} */
    const suggestions = await fetch(routeUrl("suggest", { page, text: typed }))
      .then((response) => response.json())
      .catch(() => []);
    if (request !== latestRequest) return;
    close();
    for (const { text, title } of suggestions) {
      const option = element(
        "div",
        { role: "option", id: `${list.id}-${list.children.length}` },
        text,
        " ",
        element("small", {}, title),
      );
      // A click would otherwise take the focus from the field first.
      option.onmousedown = (event) => event.preventDefault();
      option.onclick = () => {
        const closingBrackets = typed.startsWith("[[") && field.value.startsWith("]]", end) ? 2 : 0;
        replaceText(
          field,
          typed.startsWith("@") ? `${text} ` : text,
          end - typed.length,
          end + closingBrackets,
        );
      };
      list.append(option);
    }
    if (suggestions.length > 0) select(0);
    list.scrollIntoView({ block: "nearest" });
  });
  field.addEventListener("blur", close);
  field.addEventListener("click", close);
  field.addEventListener("keydown", (event) => {
    const option = list.children[selectedIndex];
    if (!(option instanceof HTMLElement) || event.isComposing || event.ctrlKey || event.metaKey)
      return;
    if (event.key === "ArrowLeft" || event.key === "ArrowRight") return close();
    if (event.key === "ArrowDown" || event.key === "ArrowUp")
      select(selectedIndex + (event.key === "ArrowDown" ? 1 : -1));
    else if (event.key === "Enter" || event.key === "Tab") option.click();
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  });
}
