// Follows a guide of the manual as its reader would, for the tests and for the pictures.
//
// It runs `sh` and `console` blocks, and checks the output that the second kind shows. Another
// block acts on a file if the words before it are "Save this as `FILE`:", "add this to `FILE`:" or
// "`FILE` now has:".
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";

export const repository = path.resolve(import.meta.dirname, "../..");
const binary = path.resolve(process.env.TALKWIKI ?? path.join(repository, "target/debug/talkwiki"));

/** The remote that the guides name. A local repository stands in for it. */
const REMOTE = "https://git.example.org/team/wiki.git";

/**
 * The code blocks of a page of the manual, each with the line before it.
 * @param {string} name
 */
export function blocksOf(name) {
  const text = fs.readFileSync(path.join(repository, "docs", name), "utf8");
  const blocks = text.matchAll(/(.*)\n\n```(\w+)\n([^]*?)^```$/gm);
  return [...blocks].map(([, lead, language, code]) => ({ lead, language, code }));
}

/** Someone called mira, with a terminal in an empty folder. */
export class Reader {
  /** @param {string} home */
  constructor(home) {
    this.home = home;
    /** @type {string} */
    this.folder = home;
    this.environment = {
      PATH: path.join(home, "bin") + path.delimiter + process.env.PATH,
      HOME: home,
      GIT_ALLOW_PROTOCOL: "file",
    };
    fs.mkdirSync(path.join(home, "bin"));
    fs.symlinkSync(binary, path.join(home, "bin/talkwiki"));
    this.run(`git config --global user.name mira
      git config --global user.email mira@example.org
      git config --global "url.$HOME/remote.git.insteadOf" ${REMOTE}
      git init --bare remote.git`);
  }

  /**
   * Runs a command, and returns all that it prints. A `cd` holds for later commands.
   * @param {string} command
   * @returns {string}
   */
  run(command) {
    const script = `exec 2>&1\n${command} || exit\npwd > "$HOME/folder"`;
    const options = { cwd: this.folder, env: this.environment };
    const output = execFileSync("bash", ["-eo", "pipefail", "-c", script], options).toString();
    this.folder = fs.readFileSync(path.join(this.home, "folder"), "utf8").trimEnd();
    return output;
  }

  /**
   * Runs a `talkwiki serve` command on a free port, for as long as `visit` takes.
   * @param {string} command
   * @param {(url: string) => Promise<unknown>} visit
   */
  async serve(command, visit) {
    const script = `exec ${command.replace(/ --port \d+/, "")} --port 0`;
    const options = { cwd: this.folder, env: this.environment };
    const server = spawn("bash", ["-c", script], {
      ...options,
      stdio: ["ignore", "pipe", "ignore"],
    });
    const exited = once(server, "exit");
    try {
      const [line] = await Promise.race([once(server.stdout, "data"), exited]);
      const url = String(line).match(/http:\S+/)?.[0];
      if (!url) throw new Error(`\`${command}\` did not start`);
      await visit(url);
    } finally {
      server.kill();
      await exited;
    }
  }

  /**
   * Takes each step of a guide, and throws if one fails or gives another result.
   * @param {string} name
   */
  async follow(name) {
    for (const { lead, language, code } of blocksOf(name)) {
      const file = path.join(this.folder, lead.match(/`([^`]+)`( now has)?:$/)?.[1] ?? "");
      if (language === "sh") {
        for (const command of code.replaceAll("\\\n", "").trimEnd().split("\n")) {
          if (command.startsWith("talkwiki serve")) await this.serve(command, expectPage);
          else this.run(command);
        }
      } else if (language === "console") {
        for (const step of code.split(/^\$ /m).slice(1)) {
          const [command, ...output] = step.split("\n");
          expectText(this.run(command), output.join("\n"));
        }
      } else if (/save this as `[^`]+`:$/i.test(lead)) {
        fs.mkdirSync(path.dirname(file), { recursive: true });
        fs.writeFileSync(file, code);
      } else if (/add this to `[^`]+`:$/i.test(lead)) {
        fs.appendFileSync(file, `\n${code}`);
      } else if (lead.endsWith("` now has:")) {
        expectText(fs.readFileSync(file, "utf8"), code);
      }
    }
  }
}

/** @param {string} url */
async function expectPage(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} answers ${response.status}`);
}

/**
 * Throws unless `actual` holds `shown`, whatever their dates and times.
 * @param {string} actual
 * @param {string} shown
 */
function expectText(actual, shown) {
  const time = /\d{4}-\d\d-\d\d(T\d\d:\d\dZ)?/g;
  if (!actual.replace(time, "TIME").includes(shown.replace(time, "TIME")))
    throw new Error(`the guide shows\n${shown}\nbut the result is\n${actual}`);
}
