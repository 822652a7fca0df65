// Shows times in the reader's zone. The time in UTC, as the page was built, becomes the tooltip.

const pageLanguage = document.documentElement.lang;
/** The reader's own conventions, if they are for the page's language. */
const locale = navigator.languages.find((own) => own.split("-")[0] === pageLanguage.split("-")[0]);

/**
 * @param {Date} date
 * @param {Intl.DateTimeFormatOptions} options
 */
function spelt(date, options) {
  try {
    return date.toLocaleString(locale ?? pageLanguage, options);
  } catch {
    // The page's language is not a valid tag.
    return date.toLocaleString(undefined, options);
  }
}

/** @param {HTMLTimeElement} time */
function localize(time) {
  const date = new Date(time.dateTime);
  const text = time.textContent?.trim() ?? "";
  // A day that was written with no time is the same day everywhere.
  const hasClock = text.endsWith("UTC") || !time.dateTime.endsWith("T00:00:00Z");
  if (!hasClock || !date.getTimezoneOffset()) return;
  const day = /^\d{4}-/.test(text)
    ? date.toLocaleDateString("sv")
    : spelt(date, { dateStyle: "long" });
  const clock = spelt(date, { timeStyle: "short" });
  time.title = `${time.dateTime.slice(0, 10)} ${time.dateTime.slice(11, 16)} UTC`;
  if (/^\d\d:\d\d UTC$/.test(text)) time.textContent = clock;
  else time.textContent = text.endsWith("UTC") ? `${day}, ${clock}` : day;
}

/**
 * Moves the headings of a list of activity to where the reader's days begin.
 * @param {Element} list
 */
function regroupByDay(list) {
  if (!list.querySelector("time[title]")) return;
  list.querySelectorAll(":scope > h2").forEach((heading) => heading.remove());
  let lastDay = "";
  for (const event of [...list.children]) {
    const time = event.querySelector("time");
    if (!time) continue;
    const timeZone = time.title ? undefined : "UTC";
    const day = spelt(new Date(time.dateTime), { dateStyle: "long", timeZone });
    if (day !== lastDay)
      event.before(Object.assign(document.createElement("h2"), { textContent: day }));
    lastDay = day;
  }
}

for (const time of document.querySelectorAll("time")) {
  if (time.dateTime.endsWith("Z") && !time.closest(".prose")) localize(time);
}
document.querySelectorAll(".activity").forEach(regroupByDay);

export {};
