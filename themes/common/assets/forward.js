// Redirects `/talk.html?page=SLUG` to that page's talk page. If it has none, this fills in
// partials/start-talk.html, which says how to start one.
(async () => {
  const {
    base = "/",
    suffix = "",
    newFile = "",
    newIssue = "",
  } = document.currentScript?.dataset ?? {};
  const requestedPage = new URLSearchParams(location.search).get("page");
  if (requestedPage === null) return;

  // The URL is built only from encoded path segments, so it cannot lead off the site.
  const segments = requestedPage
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
  const fetchHead = (url) => fetch(url, { method: "HEAD" }).catch(() => null);

  // `Home.md` and `guides/README.md` are published at their folder's address.
  const folder = slug.replace(/(^|\/)(index|readme|^home)$/, "") || "index";
  for (const name of new Set([slug, folder])) {
    const url = `${address(name)}.talk${suffix}`;
    if ((await fetchHead(url))?.ok) return location.replace(url + location.hash);
  }

  const articleUrl = slug === "index" ? base : address(slug) + suffix;
  const hasArticle = (await fetchHead(articleUrl))?.ok ?? false;
  const fileName = `${slug}.talk.md`;
  const now = `${new Date().toISOString().slice(0, 16)}Z`;
  const text = `---\nschema: talk/v1\ntalk_for: ${slug}\n---\n\n## [QUESTION] Your subject\n\nYour post.\n— *your-name · ${now}*\n`;

  /**
   * @param {string} part
   * @param {Record<string, string | boolean>} properties
   */
  const fillPart = (part, properties) =>
    document
      .querySelectorAll(`[data-start-talk="${part}"]`)
      .forEach((element) => Object.assign(element, properties));
  fillPart("panel", { hidden: false });
  fillPart("how", { hidden: !hasArticle });
  fillPart("missing", { hidden: hasArticle });
  fillPart("back", { hidden: !hasArticle, href: articleUrl });
  if (!hasArticle) return;
  fillPart("issue", { hidden: !newIssue, href: newIssue + encodeURIComponent(`${slug}\n\n`) });
  fillPart("path", { textContent: `pages/${fileName}` });
  fillPart("text", { textContent: text });
  fillPart("create", {
    hidden: !newFile || Boolean(newIssue),
    href: `${newFile}${encodeURIComponent(fileName)}&value=${encodeURIComponent(text)}`,
  });
})();
