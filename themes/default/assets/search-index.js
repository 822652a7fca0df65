// Reads the index's files as they are needed. `search/files.rs` describes them.
import { fetchOk } from "./dom.js";

/**
 * @typedef {object} Manifest
 * @property {string} version
 * @property {number} documents
 * @property {number} articles
 * @property {number} titlesInShard
 * @property {Record<number, number>} successors For each topic that another has replaced, that other.
 * @property {number[]} spellings
 * @property {string[]} firstWords
 * @property {number[]} kindEnds Where the ids of each kind of document end.
 * @property {{stop: string[], weak: string[]}} stopWords
 * @property {Record<string, string>} strings
 *
 * @typedef {object} Found An article, or a topic with its page's title.
 * @property {string} url
 * @property {string} title
 * @property {string | null} pageTitle
 * @property {[string, string | null] | null} [successor] The title and link of what replaced it.
 * @property {string} [status]
 * @property {string | null} [date]
 * @property {string | null} [decision]
 *
 * @typedef {object} Entry
 * @property {string} word
 * @property {number} count How many documents hold the word's stem.
 * @property {string} stem The first word with that stem, which has the postings.
 * @property {Uint8Array} postings
 */

const decoder = new TextDecoder();

class Reader {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
  }

  get isDone() {
    return this.at >= this.bytes.length;
  }

  byte() {
    return this.bytes[this.at++];
  }

  number() {
    for (let number = 0, scale = 1; ; scale *= 128) {
      const byte = this.byte() ?? 0;
      number += (byte & 127) * scale;
      if (byte < 128) return number;
    }
  }

  chunk() {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

export class Index {
  /** @type {Map<string, Promise<any>>} */
  #files = new Map();
  /** @type {Map<string, Entry>[]} */
  #loadedShards = [];

  /** @param {string} url */
  static async open(url) {
    return new Index(new URL(url, location.href), await (await fetchOk(url)).json());
  }

  /**
   * @param {URL} url
   * @param {Manifest} manifest
   */
  constructor(url, manifest) {
    this.url = url;
    this.manifest = manifest;
  }

  /** @param {string} word */
  async entry(word) {
    return (await this.#shard(this.#shardOf(word))).get(word);
  }

  /**
   * The longer words that start with `prefix`, in order, from two shards at most.
   * @param {string} prefix
   */
  async startingWith(prefix) {
    const first = this.#shardOf(prefix);
    const numbers = this.manifest.firstWords[first + 1]?.startsWith(prefix)
      ? [first, first + 1]
      : [first];
    const shards = await Promise.all(numbers.map((number) => this.#shard(number)));
    return shards
      .flatMap((shard) => [...shard.values()])
      .filter(({ word }) => word.startsWith(prefix) && word !== prefix);
  }

  /**
   * The id and score of each document that holds the entry's stem, and its positions there.
   * @param {Entry} entry
   */
  async postings(entry) {
    const reader = new Reader((await this.entry(entry.stem))?.postings ?? new Uint8Array());
    /** @type {[number, number, number[]][]} */
    const postings = [];
    for (let document = 0, position = 0; !reader.isDone;) {
      const number = reader.number();
      if (number % 2 === 0) {
        postings.at(-1)?.[2].push((position += number / 2));
      } else {
        postings.push([(document += (number - 1) / 2), reader.byte(), []]);
        position = 0;
      }
    }
    return postings;
  }

  /**
   * Every word that shares a stem with one of `entries`, whose postings must have been fetched. A
   * word from a later shard is listed with a space before it.
   * @param {Entry[]} entries
   */
  spellingsOf(entries) {
    const stems = new Set(entries.map(({ stem }) => stem));
    const known = this.#loadedShards.flatMap((shard) => [...shard.values()]);
    return new Set(known.filter(({ stem }) => stems.has(stem)).map(({ word }) => word.trim()));
  }

  /**
   * The words of `length` letters, commonest first.
   * @param {number} length
   * @returns {Promise<string[]>}
   */
  async spellings(length) {
    if (!this.manifest.spellings.includes(length)) return [];
    return this.#file(`spelling-${length}.txt`, async (response) =>
      (await response.text()).split("\n"),
    );
  }

  /**
   * @param {number} id
   * @returns {Promise<Found>}
   */
  async document(id) {
    const { titlesInShard } = this.manifest;
    const titles = await this.#file(`titles-${Math.floor(id / titlesInShard)}.json`, (response) =>
      response.json(),
    );
    const [url, title, pageTitle, successor, status, date, decision] = titles[id % titlesInShard];
    return { url, title, pageTitle, successor, status, date, decision };
  }

  /** @param {string} word */
  #shardOf(word) {
    return Math.max(
      0,
      this.manifest.firstWords.findLastIndex((first) => first <= word),
    );
  }

  /**
   * @param {number} number
   * @returns {Promise<Map<string, Entry>>}
   */
  async #shard(number) {
    if (this.manifest.firstWords.length === 0) return new Map();
    return this.#file(`words-${number}.bin`, async (response) => {
      const reader = new Reader(new Uint8Array(await response.arrayBuffer()));
      const entries = new Map();
      while (!reader.isDone) {
        const word = decoder.decode(reader.chunk());
        const [count, hasPostings, postings] = [reader.number(), reader.byte(), reader.chunk()];
        entries.set(word, {
          word,
          count,
          postings,
          stem: hasPostings ? word : decoder.decode(postings),
        });
      }
      this.#loadedShards.push(entries);
      return entries;
    });
  }

  /**
   * @template Parsed
   * @param {string} name
   * @param {(response: Response) => Promise<Parsed>} parse
   * @returns {Promise<Parsed>}
   */
  #file(name, parse) {
    const file =
      this.#files.get(name) ??
      fetchOk(new URL(`${name}?v=${this.manifest.version}`, this.url)).then(parse);
    this.#files.set(name, file);
    return file;
  }
}
