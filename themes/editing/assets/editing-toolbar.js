// The row of formatting buttons above a text area, and their shortcuts.
import {
  continueList,
  insertLink,
  startCompletion,
  toggleCode,
  toggleLines,
  toggleMark,
} from "./editing-formatting.js";
import { element, t } from "./editing-page.js";

const LIST_MARKER = /^([-*+]|\d+[.)]) (\[[ xX]\] )?/;
const IS_APPLE = /Mac|iPhone|iPad/.test(navigator.userAgent);

/**
 * @typedef {object} Tool
 * @property {string} label
 * @property {string} icon a path on a grid of 16 by 16
 * @property {(field: HTMLTextAreaElement) => void} run
 * @property {string} [key] its shortcut, after Ctrl or ⌘
 * @property {string} [hint]
 */

/** @type {Tool[]} */
const TOOLS = [
  {
    label: t.format_heading,
    icon: "M4 3v10M12 3v10M4 8h8",
    run: (field) => toggleLines(field, /^#{1,6} /, () => "## "),
  },
  {
    label: t.format_bold,
    icon: "M4.5 8h4a2.5 2.5 0 0 0 0-5h-4v10H9a2.5 2.5 0 0 0 0-5",
    key: "B",
    run: (field) => toggleMark(field, "**"),
  },
  {
    label: t.format_italic,
    icon: "M7 3h5M4 13h5M9.5 3l-3 10",
    key: "I",
    run: (field) => toggleMark(field, "*"),
  },
  {
    label: t.format_link,
    icon: "M6 11H4.5a3 3 0 0 1 0-6H6M10 5h1.5a3 3 0 0 1 0 6H10M5.5 8h5",
    key: "K",
    run: insertLink,
  },
  {
    label: t.format_bullets,
    icon: "M6 4h8M6 8h8M6 12h8M2.5 4H3M2.5 8H3M2.5 12H3",
    key: "Shift+8",
    run: (field) => toggleLines(field, /^[-*+] (?!\[[ xX]\])/, () => "- ", LIST_MARKER),
  },
  {
    label: t.format_numbers,
    icon: "M7 4h7M7 8h7M7 12h7M2 3l1-.7V6.5M1.8 10a1.2 1.2 0 0 1 2.2.8L1.8 13.5h2.5",
    key: "Shift+7",
    run: (field) => toggleLines(field, /^\d+[.)] /, (index) => `${index + 1}. `, LIST_MARKER),
  },
  {
    label: t.format_tasks,
    icon: "M2.5 2.5h11v11h-11zM5.5 8l2 2 3-4",
    run: (field) => toggleLines(field, /^[-*+] \[[ xX]\] /, () => "- [ ] ", LIST_MARKER),
  },
  {
    label: t.format_quote,
    icon: "M2.5 3v10M6 4.5h8M6 8h8M6 11.5h5",
    key: "Shift+.",
    run: (field) => toggleLines(field, /^> ?/, () => "> "),
  },
  { label: t.format_code, icon: "M5.5 4l-4 4 4 4M10.5 4l4 4-4 4", key: "E", run: toggleCode },
  {
    label: t.format_page,
    icon: "M3.5 2h6l3 3v9h-9zM6 8h4M6 11h4",
    run: (field) => startCompletion(field, "[["),
  },
  {
    label: t.format_mention,
    icon: "M10.5 8a2.5 2.5 0 1 0-5 0 2.5 2.5 0 0 0 5 0v1a1.75 1.75 0 0 0 3.5 0V8a6 6 0 1 0-3 5.2",
    run: (field) => startCompletion(field, "@"),
  },
];

/**
 * The shortcut that `event` is, as a tool's `key` spells it.
 * @param {KeyboardEvent} event
 */
function shortcutOf(event) {
  if (!(IS_APPLE ? event.metaKey : event.ctrlKey) || event.altKey) return null;
  // With Shift, or in another alphabet, only the key's place says which it is.
  const byPlace = event.code.replace(/^(Key|Digit)/, "").replace("Period", ".");
  if (event.shiftKey) return `Shift+${byPlace}`;
  return /^[a-z]$/i.test(event.key) ? event.key.toUpperCase() : byPlace;
}

/**
 * @param {Tool} tool
 * @param {HTMLTextAreaElement} field
 */
function toolButton({ label, icon, key, hint, run }, field) {
  const detail = key ? `${IS_APPLE ? "⌘" : "Ctrl"}+${key}` : hint;
  const button = element("button", {
    type: "button",
    tabindex: "-1",
    title: detail ? `${label} (${detail})` : label,
    "aria-label": label,
  });
  button.innerHTML = `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${icon}"/></svg>`;
  // A click would otherwise take the focus from the field, and on a phone close the keyboard.
  button.onmousedown = (event) => event.preventDefault();
  button.onclick = () => run(field);
  return button;
}

/**
 * @param {HTMLTextAreaElement} field
 * @param {() => void} pickFiles
 */
export function addToolbar(field, pickFiles) {
  const attach = {
    label: t.attach,
    hint: t.attach_hint,
    icon: "M11 5v6a3 3 0 0 1-6 0V4a2 2 0 0 1 4 0v6.5a1 1 0 0 1-2 0V5",
    run: pickFiles,
  };
  const buttons = [...TOOLS, attach].map((tool) => toolButton(tool, field));
  const attributes = { class: "toolbar", role: "toolbar", "aria-label": t.toolbar };
  const toolbar = element("div", attributes, ...buttons);
  field.before(toolbar);

  // The toolbar is one stop for Tab, and the arrow keys move within it.
  buttons[0].tabIndex = 0;
  toolbar.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const current = buttons.findIndex((button) => button === event.target);
    const forward = toolbar.matches(":dir(rtl)") ? -step : step;
    const next = buttons[(current + forward + buttons.length) % buttons.length];
    for (const button of buttons) button.tabIndex = button === next ? 0 : -1;
    next.focus();
  });

  field.addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.isComposing) return;
    const hasModifier = event.shiftKey || event.ctrlKey || event.metaKey || event.altKey;
    const tool = TOOLS.find(({ key }) => key === shortcutOf(event));
    if (tool) tool.run(field);
    else if (event.key !== "Enter" || hasModifier || !continueList(field)) return;
    event.preventDefault();
    // The theme opens its search on Ctrl+K.
    event.stopPropagation();
  });
}
