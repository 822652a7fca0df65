// `/talk.html?page=SLUG` leads to that page's discussion, or says how to start one.
(async () => {
  const {
    base = "/",
    suffix = "",
    newFile = "",
    newIssue = "",
  } = document.currentScript?.dataset ?? {};
  const asked = new URLSearchParams(location.search).get("page");
  if (asked === null) return;

  // Built from encoded segments alone, the address cannot leave the site.
  const segments = asked
    .trim()
    .toLowerCase()
    .normalize("NFC")
    .replace(/(\.talk)?(\.md|\.html)?$/, "")
    .replace(/\s/g, "-")
    .split(/[/\\]/)
    .filter((segment) => !/^\.*$/.test(segment));
  const slug = segments.join("/") || "index";
  /** @param {string} name */
  const address = (name) => base + name.split("/").map(encodeURIComponent).join("/");
  /** @param {string} url */
  const request = (url) => fetch(url, { method: "HEAD" }).catch(() => null);

  // `Home.md` and `guides/README.md` are published at their folder's address.
  const folder = slug.replace(/(^|\/)(index|readme|^home)$/, "") || "index";
  for (const name of new Set([slug, folder])) {
    const url = `${address(name)}.talk${suffix}`;
    if ((await request(url))?.ok) return location.replace(url + location.hash);
  }

  const articleUrl = slug === "index" ? base : address(slug) + suffix;
  const hasArticle = (await request(articleUrl))?.ok ?? false;
  const fileName = `${slug}.talk.md`;
  const now = `${new Date().toISOString().slice(0, 16)}Z`;
  const text = `---\nschema: talk/v1\ntalk_for: ${slug}\n---\n\n## [QUESTION] Your subject\n\nYour post.\n— *your-name · ${now}*\n`;

  /**
   * @param {string} part
   * @param {Record<string, string | boolean>} properties
   */
  const set = (part, properties) =>
    document
      .querySelectorAll(`[data-start-talk="${part}"]`)
      .forEach((element) => Object.assign(element, properties));
  set("panel", { hidden: false });
  set("how", { hidden: !hasArticle });
  set("missing", { hidden: hasArticle });
  set("back", { hidden: !hasArticle, href: articleUrl });
  if (!hasArticle) return;
  set("issue", { hidden: !newIssue, href: newIssue + encodeURIComponent(`${slug}\n\n`) });
  set("path", { textContent: `pages/${fileName}` });
  set("text", { textContent: text });
  set("create", {
    hidden: !newFile || Boolean(newIssue),
    href: `${newFile}${encodeURIComponent(fileName)}&value=${encodeURIComponent(text)}`,
  });
})();
