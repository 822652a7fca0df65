// Minifies the scripts and styles that a built site can have, into themes/minified.
//
//   node dev/scripts/minify.js           writes the folder again
//   node dev/scripts/minify.js --check   fails if it is out of date
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { transformSync } from "esbuild";

const THEMES = path.join(import.meta.dirname, "../../themes");
const PUBLISHED_FOLDERS = ["common", "default", "plain", "search"];
const output = path.join(THEMES, "minified");

/**
 * The name and text of the minified copy of `file`. `talkwiki_themes::minified` looks the name up.
 * @param {string} file
 * @returns {[string, string]}
 */
function minify(file) {
  const source = fs.readFileSync(file);
  const hash = createHash("sha256").update(source).digest("hex").slice(0, 12);
  const isScript = file.endsWith(".js");
  const { code } = transformSync(source, {
    loader: isScript ? "js" : "css",
    minify: true,
    charset: "utf8",
    // Only a module's top-level names can be shortened.
    format: isScript && /^(import|export) /m.test(String(source)) ? "esm" : undefined,
  });
  return [`${hash}-${path.basename(file)}`, code];
}

const sources = PUBLISHED_FOLDERS.flatMap((folder) =>
  fs
    .readdirSync(path.join(THEMES, folder), { recursive: true })
    .map((name) => path.join(THEMES, folder, String(name))),
);
const wanted = new Map(sources.filter((file) => /\.(css|js)$/.test(file)).map(minify));
const names = new Set([...wanted.keys(), ...fs.readdirSync(output)]);
for (const name of names) {
  const [file, text] = [path.join(output, name), wanted.get(name)];
  if (fs.existsSync(file) && fs.readFileSync(file, "utf8") === text) continue;
  if (process.argv.includes("--check")) {
    console.error(`themes/minified/${name} is out of date; run \`just format\``);
    process.exitCode = 1;
  } else if (text === undefined) fs.rmSync(file);
  else fs.writeFileSync(file, text);
}
