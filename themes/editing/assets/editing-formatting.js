// What the toolbar's buttons and the keys do to the Markdown in a text area.
import { gapBeforeBlock, isInCode, lineStart, replaceText } from "./editing-page.js";

const BACKTICK = "\x60";
/** The start of a line: its indentation and quotation marks, a list's marker, and a task's box. */
const LINE_PREFIX = /^((?: *> ?)* *)(?:([-*+]|\d{1,9}[.)]) +(\[[ xX]\] +)?)?/;

/**
 * Puts `mark` around the selection or the word at the caret, or takes it away if it is there.
 * @param {HTMLTextAreaElement} field
 * @param {string} mark
 */
export function toggleMark(field, mark) {
  const { value } = field;
  let { selectionStart: start, selectionEnd: end } = field;
  if (start === end) {
    while (/[\p{L}\p{N}]/u.test(value[start - 1] ?? "")) start--;
    while (/[\p{L}\p{N}]/u.test(value[end] ?? "")) end++;
  }
  // Markdown takes no mark for emphasis if a space is inside it.
  while (start < end && /\s/.test(value[start])) start++;
  while (start < end && /\s/.test(value[end - 1])) end--;
  const inside = value.slice(start, end);
  let around = 0;
  while (value[start - 1 - around] === mark[0] && value[end + around] === mark[0]) around++;
  // Two asterisks are bold and not italic, and three are both.
  const isMarked = mark === "*" ? around % 2 === 1 : around >= mark.length;
  if (isMarked) replaceText(field, inside, start - mark.length, end + mark.length);
  else replaceText(field, mark + inside + mark, start, end);
  const shift = isMarked ? -mark.length : mark.length;
  field.setSelectionRange(start + shift, end + shift);
}

/** @param {HTMLTextAreaElement} field */
export function toggleCode(field) {
  const selected = field.value.slice(field.selectionStart, field.selectionEnd);
  if (!selected.trim().includes("\n")) return toggleMark(field, BACKTICK);
  const fence = BACKTICK.repeat(3);
  const block = `${gapBeforeBlock(field)}${fence}\n${selected.trimEnd()}\n${fence}\n`;
  replaceText(field, block, field.selectionStart, field.selectionEnd);
}

/**
 * Starts each selected line with a prefix, or takes it away if they all have it.
 * @param {HTMLTextAreaElement} field
 * @param {RegExp} pattern the prefix, if a line has it
 * @param {(index: number) => string} prefixOf
 * @param {RegExp} [replaced] a prefix that cannot stay beside the new one
 */
export function toggleLines(field, pattern, prefixOf, replaced = pattern) {
  const { value, selectionStart, selectionEnd } = field;
  const start = lineStart(value, selectionStart);
  const last = selectionEnd > selectionStart ? selectionEnd - 1 : selectionEnd;
  const end = `${value}\n`.indexOf("\n", last);
  const lines = value.slice(start, end).split("\n");
  const hasIt = lines.every((line) => pattern.test(line));
  const text = lines
    .map((line, index) =>
      hasIt ? line.replace(pattern, "") : prefixOf(index) + line.replace(replaced, ""),
    )
    .join("\n");
  replaceText(field, text, start, end);
  if (selectionEnd > selectionStart) field.setSelectionRange(start, start + text.length);
}

/**
 * Makes a link of the selection, and selects the part that is still to be typed.
 * @param {HTMLTextAreaElement} field
 */
export function insertLink(field) {
  const { selectionStart: start, selectionEnd: end } = field;
  const selected = field.value.slice(start, end);
  const isAddress = /^https?:\/\/\S+$/.test(selected);
  const [label, address] = isAddress ? ["", selected] : [selected, "https://"];
  replaceText(field, `[${label}](${address})`, start, end);
  const addressStart = start + label.length + 3;
  if (label) field.setSelectionRange(addressStart, addressStart + address.length);
  else field.setSelectionRange(start + 1, start + 1);
}

/**
 * Types `trigger` before the selection, which opens the list of completions.
 * @param {HTMLTextAreaElement} field
 * @param {string} trigger
 */
export function startCompletion(field, trigger) {
  const { value, selectionStart: start, selectionEnd: end } = field;
  const space = /\S/.test(value[start - 1] ?? "") ? " " : "";
  replaceText(field, space + trigger + value.slice(start, end), start, end);
}

/**
 * On Enter in a list or a quotation, starts the next item, or on an empty one, ends the list.
 * @param {HTMLTextAreaElement} field
 * @returns {boolean} whether the caret was in one
 */
export function continueList(field) {
  const { value, selectionStart: caret, selectionEnd } = field;
  const start = lineStart(value, caret);
  const line = value.slice(start, `${value}\n`.indexOf("\n", caret));
  const [prefix = "", indent = "", marker, box] = line.match(LINE_PREFIX) ?? [];
  const isInList = marker || indent.includes(">");
  if (!isInList || caret < start + prefix.length || isInCode(field)) return false;
  if (line === prefix) {
    // Without a blank line, the next paragraph would join the last item.
    replaceText(field, start > 0 ? "\n" : "", start, selectionEnd);
  } else {
    const next = marker?.replace(/\d+/, (number) => String(Number(number) + 1));
    const item = `\n${indent}${next ? `${next} ` : ""}${box ? "[ ] " : ""}`;
    replaceText(field, item, caret, selectionEnd);
  }
  return true;
}
