// The files that a chair has brought and not yet stored, and the submission that each goes to.

import { post, send, withQuery } from "../common/api.js";
import { roundId } from "../common/link.js";
import { paperRoute } from "../common/open-paper.js";

const AT_ONCE = 3;
const MOST_NAMES = 20_000;

const identityOf = ({ name, size, crc, lastModified }) => `${size} ${crc ?? lastModified} ${name}`;

/** Run `work` on each item, a few at a time. Start no more once the `signal` is aborted. */
async function inTurns(items, work, { onProgress, signal }) {
  const waiting = items.values();
  let done = 0;
  const worker = async () => {
    for (const item of waiting) {
      if (signal?.aborted) return;
      await work(item);
      onProgress?.((done += 1), items.length);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, worker));
}

/** Map each name in the service's answer to its `submission`, with a `note` if that is unsure. */
const verdictsIn = ({ matched, unmatched }) =>
  new Map([
    ...matched.map(({ file, submission, doubt = null }) => [
      file,
      { submission, note: doubt, candidates: [submission], unclear: Boolean(doubt) },
    ]),
    ...unmatched.map(({ file, reason, candidates = [], unclear }) => [
      file,
      { submission: null, note: reason, candidates, unclear },
    ]),
  ]);

const mayGainByItsTitle = (file) => file.unclear && !file.problem;

async function matchByTitle(file) {
  try {
    const route = withQuery("~/papers", { dry_run: true, name: file.name });
    const [verdict] = verdictsIn(await post(route, await file.read())).values();
    Object.assign(file, verdict);
  } catch {
    // What its name gave stands, and is still marked as unsure.
  }
}

export const storePaper = (id, name, content) =>
  send("PUT", withQuery(paperRoute(id), { name }), content);

export class PaperBatch {
  /** `files` are those of `gatherFiles`, with a `submission` or null, a `note` and `candidates`. */
  constructor(files = []) {
    this.files = files;
  }

  /** Match more files: all by their names, and the unclear ones by their first pages too. */
  async add(given, options = {}) {
    const byIdentity = new Map(given.map((file) => [identityOf(file), file]));
    for (const file of this.files) byIdentity.delete(identityOf(file));
    const names = [...new Set([...byIdentity.values()].map(({ name }) => name))];
    if (names.length > MOST_NAMES) throw new Error("These are too many files. Add fewer at once.");

    const verdicts = verdictsIn(await post("~/papers/matches", { files: names }));
    const added = [...byIdentity.values()]
      .filter(({ name }) => verdicts.has(name)) // The rest are a system's own, such as .DS_Store.
      .map((file) => ({
        ...file,
        ...verdicts.get(file.name),
        ...(file.problem && { submission: null }),
      }));
    await inTurns(added.filter(mayGainByItsTitle), matchByTitle, options);
    this.files.push(...added);
    return added.length;
  }

  /** Send a file to another submission, or with null leave it out. */
  choose(file, submission, note = null) {
    Object.assign(file, { submission, note });
  }

  get matched() {
    return this.files.filter((file) => file.submission !== null);
  }

  /** The submissions that more than one file would go to. */
  get contested() {
    const [seen, again] = [new Set(), new Set()];
    for (const { submission } of this.matched)
      (seen.has(submission) ? again : seen).add(submission);
    return again;
  }

  /**
   * Store the matched files, until the `signal` stops that. Each that was tried gets its `warnings`,
   * or its `failure`. Resolve to the files that are `stored`, that `failed`, and that are `unsent`.
   */
  async store(options = {}) {
    const [stored, failed, unsent] = [[], [], new Set(this.matched)];
    const round = roundId();
    const storeOne = async (file) => {
      unsent.delete(file);
      try {
        const content = await file.read();
        if (roundId() !== round) throw new Error("You left the round before it was sent.");
        const { warnings } = await storePaper(file.submission, file.name, content);
        stored.push({ ...file, warnings });
      } catch (error) {
        failed.push({ ...file, failure: error.message });
      }
    };
    await inTurns(this.matched, storeOne, options);
    return { stored, failed, unsent: [...unsent] };
  }
}
