// Keeps what is typed in a form in localStorage, until it is sent.
import { element, fieldsOf, t } from "./editing-page.js";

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
 * @returns {URLSearchParams | null}
 */
export function storedDraft(form) {
  try {
    const draft = localStorage.getItem(storageKey(form));
    return draft === null ? null : new URLSearchParams(draft);
  } catch {
    return null;
  }
}

/**
 * @param {string} label
 * @param {() => void} action
 */
function button(label, action) {
  const created = element("button", { type: "button" }, label);
  created.onclick = action;
  return created;
}

/**
 * @param {HTMLFormElement} form
 * @param {URLSearchParams} draft
 */
function fillForm(form, draft) {
  for (const [name, value] of draft) {
    const field = form.elements.namedItem(name);
    if (field && "value" in field && !(field instanceof HTMLButtonElement)) field.value = value;
  }
  // A draft that has no title holds the whole file in its text.
  if (!draft.has("title")) form.querySelector(".page-fields")?.remove();
  form.querySelector("textarea")?.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * Brings `draft` back. If the page has changed since it was written, this asks first.
 * @param {HTMLFormElement} form
 * @param {URLSearchParams} draft
 */
export function offerDraft(form, draft) {
  const notice = element("div", { class: "draft-notice", role: "status" });
  const discard = button(t.draft_discard, () => {
    forgetDraft(form);
    location.reload();
  });
  /** @param {string} message */
  const restore = (message) => {
    fillForm(form, draft);
    notice.replaceChildren(element("p", {}, message), discard);
  };
  form.prepend(notice);
  if (draft.get("base") === fieldsOf(form).get("base")) return restore(t.draft_restored);
  const resume = button(t.draft_continue, () => restore(t.draft_merged));
  notice.append(element("p", {}, t.draft_outdated), resume, discard);
}
