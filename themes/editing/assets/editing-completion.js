// Completes `[[pages]]` and `@names`.
import { address, element, page, t, type } from "./editing-page.js";

let lists = 0;

/** @param {HTMLTextAreaElement} field */
export function complete(field) {
  const list = element("div", {
    class: "suggestions",
    role: "listbox",
    id: `tw:suggestions-${++lists}`,
    "aria-label": t.suggestions,
  });
  field.closest("label")?.after(list);
  field.setAttribute("aria-autocomplete", "list");
  field.setAttribute("aria-controls", list.id);
  let chosen = 0;
  let asked = 0;

  const close = () => {
    asked++;
    list.replaceChildren();
    field.removeAttribute("aria-activedescendant");
  };
  /** @param {number} index */
  const choose = (index) => {
    chosen = (index + list.children.length) % list.children.length;
    [...list.children].forEach((option, at) => (option.ariaSelected = String(at === chosen)));
    field.setAttribute("aria-activedescendant", list.children[chosen].id);
  };

  field.addEventListener("input", async () => {
    const end = field.selectionStart;
    const typed = field.value
      .slice(Math.max(0, end - 200), end)
      .match(/\[\[[^[\]|#\n]*$|(?<=^|[\s(])@[^\s@]*$/)?.[0];
    if (!typed) return close();
    const own = ++asked;
    /** @type {{text: string, title: string}[]} */
    const found = await fetch(address("suggest", { page, text: typed }))
      .then((response) => response.json())
      .catch(() => []);
    if (own !== asked) return;
    close();
    for (const { text, title } of found) {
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
        const closing = typed.startsWith("[[") && field.value.startsWith("]]", end) ? 2 : 0;
        type(field, typed.startsWith("@") ? `${text} ` : text, end - typed.length, end + closing);
      };
      list.append(option);
    }
    if (found.length > 0) choose(0);
    list.scrollIntoView({ block: "nearest" });
  });
  field.addEventListener("blur", close);
  field.addEventListener("click", close);
  field.addEventListener("keydown", (event) => {
    const option = list.children[chosen];
    if (!(option instanceof HTMLElement) || event.isComposing || event.ctrlKey || event.metaKey)
      return;
    if (event.key === "ArrowLeft" || event.key === "ArrowRight") return close();
    if (event.key === "ArrowDown" || event.key === "ArrowUp")
      choose(chosen + (event.key === "ArrowDown" ? 1 : -1));
    else if (event.key === "Enter" || event.key === "Tab") option.click();
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  });
}
