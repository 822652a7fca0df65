// The menus that limit a search to a section, a tag or a status. It is loaded when they are opened.
import { element, fetchOk } from "./dom.js";

/**
 * Adds the menus to `container`, set to `chosen`. Returns a test of whether a document passes them.
 * @param {import("./search-index.js").Index} index
 * @param {HTMLElement} container
 * @param {URLSearchParams} chosen
 */
export async function addFilters({ url, manifest }, container, chosen) {
  const response = await fetchOk(new URL(`filters.json?v=${manifest.version}`, url));
  /** @type {Record<string, Record<string, number[]>>} For each filter and choice, the documents. */
  const facets = await response.json();
  const { strings } = manifest;
  const menus = Object.entries(facets).map(([name, choices]) => {
    const documents = new Map(Object.entries(choices).map(([value, ids]) => [value, new Set(ids)]));
    const values = [...documents.keys()].sort((one, other) => one.localeCompare(other));
    const typed = chosen.get(name) ?? "";
    const value = values.find((known) => known.toLowerCase() === typed.toLowerCase()) ?? typed;
    if (value && !documents.has(value)) values.push(value);
    const options = values.map((known) => {
      return new Option((name === "status" && strings[`status_${known}`]) || known, known);
    });
    const menu = element("select", { name }, new Option(strings.any, ""), ...options);
    menu.value = value;
    const label = name === "tag" ? strings.search_tag : strings[name];
    if (values.length)
      container.append(element("label", { className: "select" }, `${label} `, menu));
    return { menu, documents };
  });
  return (/** @type {number} */ id) =>
    menus.every(({ menu, documents }) => !menu.value || documents.get(menu.value)?.has(id));
}
