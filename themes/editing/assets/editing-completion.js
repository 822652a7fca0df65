// Suggests pages after `[[`, and people after `@`, in a list at the caret.
import { routeUrl, element, page, t, replaceText } from "./editing-page.js";

/** Gives each list an id of its request. */
let listCount = 0;

/**
 * Puts `list` below the character at `offset`, which is found in a hidden copy of the field.
 * @param {HTMLElement} list
 * @param {HTMLTextAreaElement} field
 * @param {number} offset
 */
function placeAt(list, field, offset) {
  const marker = element("span", {}, field.value[offset]);
  const before = field.value.slice(0, offset);
  const copy = element("div", { dir: "auto" }, before, marker, field.value.slice(offset + 1));
  const { fontFamily, fontSize, lineHeight, padding, tabSize } = getComputedStyle(field);
  Object.assign(copy.style, { fontFamily, fontSize, lineHeight, padding, tabSize });
  copy.className = "text-copy";
  copy.style.width = `${field.clientWidth}px`;
  field.after(copy);
  const top = field.offsetTop + marker.offsetTop + marker.offsetHeight - field.scrollTop;
  const left = Math.min(marker.offsetLeft, field.offsetWidth - list.offsetWidth);
  copy.remove();
  list.style.inset = `${top + 4}px auto auto ${field.offsetLeft + Math.max(0, left)}px`;
}

/** @param {HTMLTextAreaElement} field */
export function addCompletion(field) {
  const list = element("div", {
    class: "suggestions",
    role: "listbox",
    id: `tw:suggestions-${++listCount}`,
    "aria-label": t.suggestions,
  });
  field.after(list);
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

  field.addEventListener("input", async (event) => {
    const end = field.selectionStart;
    const typed = field.value
      .slice(Math.max(0, end - 200), end)
      .match(/\[\[[^[\]|#\n]*$|(?<![\w./+@=-])@\S*$/)?.[0];
    const isUndo = event instanceof InputEvent && event.inputType.startsWith("history");
    if (!typed || isUndo) return close();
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
        // More may have been typed since this list was asked for.
        const caret = Math.max(end, field.selectionStart);
        const closingBrackets =
          typed.startsWith("[[") && field.value.startsWith("]]", caret) ? 2 : 0;
        close();
        replaceText(
          field,
          typed.startsWith("@") ? `${text} ` : text,
          end - typed.length,
          caret + closingBrackets,
        );
      };
      list.append(option);
    }
    if (suggestions.length === 0) return;
    select(0);
    placeAt(list, field, end - typed.length);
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
