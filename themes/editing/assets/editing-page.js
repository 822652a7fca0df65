// What the editing scripts share: the server's settings for this page, requests, and DOM helpers.

/** @type {{routes: string, page: string, isArticle: boolean, t: Record<string, string>}} */
export const { routes, page, isArticle, t } = JSON.parse(
  document.querySelector("script[data-editing]")?.getAttribute("data-editing") ?? "{}",
);

/**
 * The URL of one of the editing routes, such as "post" or "upload".
 * @param {string} route
 * @param {Record<string, string>} query
 */
export function routeUrl(route, query) {
  return `${routes}${route}?${new URLSearchParams(query)}`;
}

/**
 * Sends a POST request that asks for JSON.
 * @param {string} url
 * @param {BodyInit} body
 */
export function postTo(url, body) {
  return fetch(url, { method: "POST", body, headers: { Accept: "application/json" } });
}

/**
 * What the browser would send for `form`.
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} [submitter]
 */
export function fieldsOf(form, submitter) {
  return new URLSearchParams(
    [...new FormData(form, submitter)].map(([name, value]) => [name, String(value)]),
  );
}

/**
 * Creates an element.
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes, ...children) {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children);
  return created;
}

/**
 * Shows a message beside a form's buttons.
 * @param {HTMLFormElement} form
 * @param {(Node | string)[]} message
 */
export function showStatus(form, ...message) {
  form.querySelector('.buttons [role="status"]')?.replaceChildren(...message);
}

/**
 * Replaces a range of a field's text, as if it were typed, so that Undo takes it back.
 * @param {HTMLTextAreaElement} field
 * @param {string} text
 * @param {number} start
 * @param {number} end
 */
export function replaceText(field, text, start, end) {
  if (field.value.slice(start, end) === text) return;
  field.focus({ preventScroll: true });
  field.setSelectionRange(start, end);
  // This is deprecated, but no other way to change a field keeps its undo history.
  if (document.execCommand(text ? "insertText" : "delete", false, text)) return;
  field.setRangeText(text, start, end, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * Where the line that holds `offset` starts.
 * @param {string} text
 * @param {number} offset
 */
export function lineStart(text, offset) {
  return text.slice(0, offset).lastIndexOf("\n") + 1;
}

/**
 * Whether the caret is in a fenced block of code.
 * @param {HTMLTextAreaElement} field
 */
export function isInCode(field) {
  const fences = field.value.slice(0, field.selectionStart).match(/^ *(\x60{3}|~{3})/gm) ?? [];
  return fences.length % 2 === 1;
}

/**
 * The line breaks that a block needs before it, if it is to replace the selection.
 * @param {HTMLTextAreaElement} field
 */
export function gapBeforeBlock(field) {
  const before = field.value.slice(0, field.selectionStart);
  if (before === "" || before.endsWith("\n\n")) return "";
  return before.endsWith("\n") ? "\n" : "\n\n";
}
