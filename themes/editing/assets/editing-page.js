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
 * @param {string} text
 */
export function showStatus(form, text) {
  form.querySelector('.buttons [role="status"]')?.replaceChildren(text);
}

/**
 * Replaces a range of a field's text, as if it were typed.
 * @param {HTMLTextAreaElement} field
 * @param {string} text
 * @param {number} start
 * @param {number} end
 */
export function replaceText(field, text, start, end) {
  field.setRangeText(
    text,
    start,
    end,
    start <= field.selectionStart && field.selectionStart <= end ? "end" : "preserve",
  );
  field.dispatchEvent(new Event("input", { bubbles: true }));
}
