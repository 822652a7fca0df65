// Finds and starts Chromium, for the browser tests and the search benchmark.
import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

/** The Chromium that `CHROMIUM` names, or else the one on the PATH. */
export function launchChromium() {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => path.join(folder, name)),
  );
  return chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? candidates.find((candidate) => fs.existsSync(candidate)),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
    ],
  });
}
