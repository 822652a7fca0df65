// Keeps what is typed in a form until it is sent. Where storage is blocked or full, nothing is kept.
import { fieldsOf } from "./editing-page.js";

/** @param {HTMLFormElement} form */
const keyOf = (form) =>
  `talkwiki-draft:${location.pathname}${form.closest("details") ? "" : location.search}#${form.dataset.compose}`;

/** @param {HTMLFormElement} form */
export function saveDraft(form) {
  if (!form.querySelector("textarea")?.value.trim()) return forgetDraft(form);
  try {
    // The hidden fields go too: they say which version of the page the text was written against.
    localStorage.setItem(keyOf(form), String(fieldsOf(form)));
  } catch {
    // See above.
  }
}

/** @param {HTMLFormElement} form */
export function forgetDraft(form) {
  try {
    localStorage.removeItem(keyOf(form));
  } catch {
    // See above.
  }
}

/**
 * @param {HTMLFormElement} form
 * @returns {boolean} whether there was a draft
 */
export function restoreDraft(form) {
  try {
    const draft = localStorage.getItem(keyOf(form));
    for (const [name, value] of new URLSearchParams(draft ?? "")) {
      const field = form.elements.namedItem(name);
      if (field && "value" in field && !(field instanceof HTMLButtonElement)) field.value = value;
    }
    return draft !== null;
  } catch {
    return false;
  }
}
