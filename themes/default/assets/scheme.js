// Applies the reader's saved colour scheme before the first paint, so that no page flashes.
document.documentElement.classList.add("has-script");
try {
  const scheme = localStorage.getItem("talkwiki-scheme");
  if (scheme) document.documentElement.dataset.scheme = scheme;
} catch {
  // Storage is blocked, and the system's scheme applies.
}
