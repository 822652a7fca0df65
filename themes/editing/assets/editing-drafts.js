// Keeps what is typed in a form in localStorage, until it is sent.
import { fieldsOf } from "./editing-page.js";

/**
 * A form inside a page is known by the post that it answers, and one with its own page by its URL.
 * @param {HTMLFormElement} form
 */
const storageKey = (form) =>
  `talkwiki-draft:${location.pathname}${form.closest("details") ? "" : location.search}#${form.dataset.compose}`;

/** @param {HTMLFormElement} form */
export function saveDraft(form) {
  if (!form.querySelector("textarea")?.value.trim()) return forgetDraft(form);
  try {
    // The hidden fields go too: they say which version of the page the text was written against.
    localStorage.setItem(storageKey(form), String(fieldsOf(form)));
  } catch {
    // Storage is blocked or full, so the draft is not kept.
  }
}

/** @param {HTMLFormElement} form */
export function forgetDraft(form) {
  try {
    localStorage.removeItem(storageKey(form));
  } catch {
    // Storage is blocked, so no draft was kept.
  }
}

/**
 * @param {HTMLFormElement} form
 * @returns {boolean} whether there was a draft
 */
export function restoreDraft(form) {
  try {
    const draft = localStorage.getItem(storageKey(form));
    for (const [name, value] of new URLSearchParams(draft ?? "")) {
      const field = form.elements.namedItem(name);
      if (field && "value" in field && !(field instanceof HTMLButtonElement)) field.value = value;
    }
    return draft !== null;
  } catch {
    return false;
  }
}
