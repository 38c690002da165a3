// What an author has typed and not yet sent. The browser keeps it, and it is sent only once.

import { getAll, path, post, send } from "../common/api.js";
import { roundId } from "../common/link.js";
import { withLastingStorage } from "../common/storage.js";

export const ownSubmissions = () => getAll("~/me/submissions");
export const ownRoute = (id) => path`~/me/submissions/${id}`;

const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const plain = (title) => title.normalize("NFC").trim().replace(/\s+/g, " ");

/**
 * Give what the form shows for a submission, or for a new one. The author who fills it in has
 * `isMe`, and the one who reviews has `reviews`. Nobody has that if the chair arranged otherwise.
 */
function contentOf(submission, me) {
  const { title, abstract, url, topics = [], authors = [], reviewer = me.email } = submission ?? {};
  const isListed = authors.some(({ email }) => email === me.email);
  return {
    title: title ?? "",
    abstract: abstract ?? "",
    url: url ?? "",
    topics,
    authors: (isListed ? authors : [me, ...authors]).map(({ name, email }) => ({
      name: name ?? "",
      email: email ?? "",
      isMe: email === me.email,
      reviews: Boolean(email) && email === reviewer,
    })),
  };
}

/** Give the author who reviews. A co-author can't without an address, so then it is the submitter. */
export function reviewerAmong(authors) {
  const chosen = authors.find((author) => author.reviews);
  return chosen && (chosen.email.trim() ? chosen : authors.find((author) => author.isMe));
}

const bodyOf = ({ title, abstract, url, topics, authors }) => ({
  title: title.trim(),
  abstract: abstract.trim(),
  url: url.trim() || null,
  topics,
  authors: authors.map(({ name, email }) => ({
    name: name.trim() || null,
    email: email.trim().toLowerCase() || null,
  })),
  reviewer: reviewerAmong(authors)?.email.trim().toLowerCase(),
});

export class UnsentSubmission {
  #me;
  #key;
  /** The service's version when the typing began. */
  #base;
  /** Each sending that got no answer: its `title`, and the ids that were there `before` it. */
  #tries = [];

  /** `submission` is the one that is being changed, or null for a new one. */
  constructor(me, submission, { isKept = true } = {}) {
    this.#me = me;
    this.submission = submission;
    this.#key = isKept && JSON.stringify(["peerbts", roundId(), me.email, submission?.id ?? null]);
    this.#base = contentOf(submission, me);
    this.content = contentOf(submission, me);
    /** Whether the browser refused to keep the last change. */
    this.isAtRisk = false;
    this.#restore();
  }

  #store(use) {
    return this.#key ? withLastingStorage(use) : true;
  }

  #restore() {
    const kept = this.#key && this.#store((storage) => JSON.parse(storage.getItem(this.#key)));
    if (!Array.isArray(kept?.content?.authors)) return;
    [this.content, this.#base, this.#tries] = [kept.content, kept.base, kept.tries];
    const wasUndone = isSame(this.content, this.#base);
    if ((wasUndone || !this.hasChanges) && this.#tries.length === 0) this.discard();
  }

  /** Whether there is anything here that the service lacks. */
  get hasChanges() {
    return !isSame(bodyOf(this.content), bodyOf(contentOf(this.submission, this.#me)));
  }

  /** Whether the submission was changed elsewhere after this typing began. */
  get isStale() {
    const current = contentOf(this.submission, this.#me);
    return this.hasChanges && Boolean(this.submission) && !isSame(this.#base, current);
  }

  /** Take the service's latest version. It replaces the content only if nothing was typed. */
  catchUp(submission) {
    const hadChanges = this.hasChanges;
    this.submission = submission;
    if (!hadChanges) this.content = contentOf(submission, this.#me);
    if (!this.hasChanges) this.#base = contentOf(submission, this.#me);
  }

  change(parts = {}) {
    Object.assign(this.content, parts);
    const json = JSON.stringify({ content: this.content, base: this.#base, tries: this.#tries });
    this.isAtRisk = !this.#store((storage) => storage.setItem(this.#key, json) ?? true);
  }

  discard() {
    this.#base = contentOf(this.submission, this.#me);
    this.content = contentOf(this.submission, this.#me);
    this.#tries = [];
    this.#store((storage) => storage.removeItem(this.#key));
  }

  /** Find the submission that was made by a sending whose answer was lost. */
  arrivedAmong(submissions) {
    const cameBy = ({ id, title }, attempt) =>
      plain(title) === attempt.title && !attempt.before.includes(id);
    return submissions.find(
      (one) =>
        one.submitter === this.#me.email &&
        !one.withdrawn &&
        this.#tries.some((attempt) => cameBy(one, attempt)),
    );
  }

  /** Send it, and resolve to the submission. */
  async send() {
    const body = bodyOf(this.content);
    const sent = this.submission
      ? await send("PUT", ownRoute(this.submission.id), body)
      : await this.#sendNew(body);
    if (this.submission) this.submission = sent;
    this.discard();
    return sent;
  }

  async #sendNew(body) {
    const submissions = await ownSubmissions();
    const arrived = this.arrivedAmong(submissions);
    if (arrived) {
      const isUnchanged = isSame(body, bodyOf(contentOf(arrived, this.#me)));
      return isUnchanged ? arrived : send("PUT", ownRoute(arrived.id), body);
    }
    this.#tries.push({ title: plain(body.title), before: submissions.map(({ id }) => id) });
    this.change();
    return post("~/me/submissions", body).catch((error) => {
      if (error.status < 500) this.#tries.pop(); // A refusal is an answer: nothing was made.
      this.change();
      throw error;
    });
  }
}

/** All that one person has typed: changes to each of their submissions, and a new one. */
export class UnsentSubmissions {
  #me;
  #byId = new Map();

  constructor(me) {
    this.#me = me;
  }

  /** Start the next new submission with the name that they gave last. */
  catchUp(me) {
    if (!this.of(null).hasChanges) this.#byId.delete(null);
    this.#me = me;
  }

  /** Give the typing for a submission, or for a new one if that is null. */
  of(submission) {
    const id = submission?.id ?? null;
    if (!this.#byId.has(id)) this.#byId.set(id, new UnsentSubmission(this.#me, submission));
    if (submission) this.#byId.get(id).catchUp(submission);
    return this.#byId.get(id);
  }

  /**
   * If the new one turns out to have arrived, return its submission. Whatever was typed after it
   * was sent becomes a change to that.
   */
  settle(submissions) {
    const fresh = this.of(null);
    const arrived = fresh.arrivedAmong(submissions);
    if (!arrived) return null;
    const changes = this.of(arrived);
    changes.change(fresh.content);
    if (!changes.hasChanges) changes.discard();
    fresh.discard();
    return arrived;
  }
}
