// Small helpers that the theme's scripts share.

/**
 * Creates an element.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/**
 * The HTML elements under `parent` that match `selector`.
 * @param {ParentNode} parent
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
export function all(parent, selector) {
  return [...parent.querySelectorAll(selector)].filter((found) => found instanceof HTMLElement);
}

/**
 * A count with its noun, such as "3 topics", from `data-one` or `data-other` on `source`.
 * @param {HTMLElement} source
 * @param {number} number
 */
export function counted(source, number) {
  return (
    (number === 1 ? source.dataset.one : source.dataset.other)?.replace("#", String(number)) ?? ""
  );
}

/**
 * Sets a form's fields from the address's query.
 * @param {HTMLFormElement} form
 */
export function readQuery(form) {
  for (const [name, value] of new URLSearchParams(location.search)) {
    const field = form.elements.namedItem(name);
    if (
      field instanceof HTMLSelectElement &&
      ![...field.options].some((option) => option.value === value)
    ) {
      field.add(new Option(value));
    }
    if (field && "value" in field) field.value = value;
  }
}

/**
 * Puts a form's fields in the address, so that the view can be shared. Returns them.
 * @param {HTMLFormElement} form
 * @returns {Record<string, string>}
 */
export function writeQuery(form) {
  const fields = [...new FormData(form)]
    .filter(([, value]) => value)
    .map(([name, value]) => [name, String(value)]);
  const url = new URL(location.href);
  url.search = String(new URLSearchParams(fields));
  history.replaceState(null, "", url);
  return Object.fromEntries(fields);
}

/**
 * Like `fetch`, but a status such as 404 is an error.
 * @param {string | URL} url
 */
export async function fetchOk(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} gave ${response.status}`);
  return response;
}

/** @type {Map<string, Promise<Document>>} */
const pageCache = new Map();

/**
 * Another page of the site, parsed but never run. It is cached, so change only a copy.
 * @param {string} url
 */
export function fetchPage(url) {
  const load = async () => {
    const response = await fetchOk(url);
    if (response.headers.get("Content-Type")?.startsWith("text/html"))
      return new DOMParser().parseFromString(await response.text(), "text/html");
    await response.body?.cancel();
    throw new Error(`${url} is not an HTML page`);
  };
  const loading = pageCache.get(url) ?? load();
  pageCache.set(url, loading);
  loading.catch(() => pageCache.delete(url));
  return loading;
}
