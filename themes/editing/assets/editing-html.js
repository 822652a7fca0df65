// Converts the HTML that other programs put on the clipboard to Markdown.

const BACKTICK = "\x60";
const BLOCKS = "p, div, h1, h2, h3, h4, h5, h6, ul, ol, blockquote, pre, table, hr";
/** Text that has none of these is pasted as it is. */
const FORMATTED = "h1, h2, h3, h4, h5, h6, li, blockquote, pre, code, table, a[href], img";

/** @param {Element} node */
const styleOf = (node) => node.getAttribute("style") ?? "";

/**
 * The marks for an element's emphasis. Google Docs gives it in styles, and wraps all in a
 * <b> that is not bold.
 * @param {Element} node
 */
function emphasisOf(node) {
  const style = styleOf(node);
  const weight = style.match(/(?<![\w-])font-weight: *(\w+)/)?.[1];
  const isBold = weight ? /^(bold|[6-9]00)/.test(weight) : node.matches("b, strong");
  const isItalic = node.matches("i, em") || /(?<![\w-])font-style: *italic/.test(style);
  const isStruck = node.matches("s, del, strike") || style.includes("line-through");
  return [isBold && "**", isItalic && "*", isStruck && "~~"].filter((mark) => mark !== false);
}

/** @param {string} text */
function escaped(text) {
  return text.replace(/[\\*\x60[\]<$~]|(?<![\p{L}\p{N}])_|%(?=%)|=(?==)/gu, "\\$&");
}

/** @param {string} url */
export function asDestination(url) {
  return url.replace(/[ ()<>]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/**
 * @param {Node} node
 * @param {string[]} open the emphasis that the text around it has already
 * @returns {string}
 */
function inline(node, open) {
  if (node instanceof Text) return escaped(node.data.replace(/\s+/g, " "));
  if (!(node instanceof Element) || /mso-list: *ignore/i.test(styleOf(node))) return "";
  if (node.matches("br")) return "\n";
  if (node.matches("input[type=checkbox]")) return node.hasAttribute("checked") ? "[x] " : "[ ] ";
  if (node.matches("code, kbd, tt")) {
    const code = node.textContent ?? "";
    return code.includes(BACKTICK) ? ["``", code, "``"].join(" ") : BACKTICK + code + BACKTICK;
  }
  const url = node.getAttribute(node.matches("img") ? "src" : "href") ?? "";
  const destination = /^(https?:|mailto:)/i.test(url) ? asDestination(url) : "";
  if (node.matches("img"))
    return destination && `![${escaped(node.getAttribute("alt") ?? "")}](${destination})`;

  const marks = emphasisOf(node).filter((mark) => !open.includes(mark));
  const whole = [...node.childNodes].map((child) => inline(child, [...open, ...marks])).join("");
  const words = whole.trim();
  if (!words) return whole;
  const isAddress = node.textContent?.trim() === url;
  const linked = destination ? (isAddress ? url : `[${words}](${destination})`) : words;
  const marked = marks.join("") + linked + marks.toReversed().join("");
  return whole.replace(words, () => marked) + (node.matches(`${BLOCKS}, li`) ? " " : "");
}

/**
 * A table whose first row is its heading.
 * @param {string[][]} rows
 */
export function markdownTable(rows) {
  const width = Math.max(...rows.map((cells) => cells.length));
  /** @param {string[]} cells */
  const line = (cells) => {
    const texts = Array.from({ length: width }, (_, index) => cells[index] ?? "");
    return `| ${texts.map((text) => text.trim().replace(/\s+/g, " ").replaceAll("|", "\\|")).join(" | ")} |`;
  };
  return [rows[0], Array(width).fill("---"), ...rows.slice(1)].map(line).join("\n");
}

/** @param {HTMLTableElement} table */
function tableOf(table) {
  const rows = [...table.rows].map((row, index) =>
    [...row.cells].flatMap((cell) => [
      inline(cell, index === 0 ? ["**"] : []),
      ...Array(cell.colSpan - 1).fill(""),
    ]),
  );
  return rows.flat().length > 1 ? markdownTable(rows) : (rows[0]?.[0] ?? "").trim();
}

/**
 * @param {Element} list
 * @returns {string}
 */
function listOf(list) {
  let number = Number(list.getAttribute("start") ?? 1);
  let indent = "";
  const items = [...list.children].map((item) => {
    // Google Docs puts an inner list beside its item, and not in it.
    if (item.matches("ul, ol")) return listOf(item).replace(/^/gm, indent);
    const marker = list.matches("ol") ? `${number++}. ` : "- ";
    indent = " ".repeat(marker.length);
    return marker + blocksIn(item).join("\n").replaceAll("\n", `\n${indent}`);
  });
  return items.join("\n");
}

/**
 * @param {Element} node
 * @returns {string[]}
 */
function block(node) {
  if (node instanceof HTMLTableElement) return [tableOf(node)];
  if (node.matches("ul, ol")) return [listOf(node)];
  if (node.matches("hr")) return ["---"];
  if (node.matches("blockquote")) return [blocksIn(node).join("\n\n").replace(/^/gm, "> ")];
  if (node.matches("pre")) {
    const code = (node.textContent ?? "").trimEnd();
    const fence = BACKTICK.repeat(code.includes(BACKTICK.repeat(3)) ? 4 : 3);
    return [`${fence}\n${code}\n${fence}`];
  }
  // The page's title is its only heading of the first level.
  const level = node.tagName.match(/^H(\d)$/)?.[1];
  if (level) return [`${"#".repeat(Math.max(2, Number(level)))} ${inline(node, ["**"]).trim()}`];
  // Word writes an item as a paragraph that starts with its marker.
  const depth = styleOf(node).match(/mso-list:.*level(\d)/)?.[1];
  if (!depth) return blocksIn(node);
  const marker = /^\s*\w+[.)]/.test(node.textContent ?? "") ? "1. " : "- ";
  return ["    ".repeat(Number(depth) - 1) + marker + inline(node, []).trim()];
}

/**
 * The Markdown of each block in `parent`.
 * @param {Element} parent
 * @returns {string[]}
 */
function blocksIn(parent) {
  const blocks = [];
  let text = "";
  const endParagraph = () => {
    const lines = text.trim().split(/ *\n */);
    blocks.push(lines.map((line) => line.replace(/^[#>+-](?= )/, "\\$&")).join("  \n"));
    text = "";
  };
  for (const child of parent.childNodes) {
    if (child instanceof Element && (child.matches(BLOCKS) || child.querySelector(BLOCKS))) {
      endParagraph();
      blocks.push(...block(child));
    } else text += inline(child, []);
  }
  endParagraph();
  return blocks.filter((text) => text.trim());
}

/**
 * The Markdown for `html`, or null if it has no formatting to keep.
 * @param {string} html
 */
export function markdownOf(html) {
  // The site's policy would report a <style>, even in a document that is never shown.
  const bare = html.replace(/<(style|script|title)\b.*?<\/\1>/gis, "");
  const { body } = new DOMParser().parseFromString(bare, "text/html");
  // A code editor colours its text in spans, and keeps its spaces by this style.
  const isSource = body.querySelector('div[style*="white-space: pre;"]');
  const isFormatted = [...body.querySelectorAll("*")].some(
    (node) =>
      node.matches(FORMATTED) || emphasisOf(node).length || styleOf(node).includes("mso-list"),
  );
  return isFormatted && !isSource ? blocksIn(body).join("\n\n") : null;
}
