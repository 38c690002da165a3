// A ballot in the making. It is saved to the service a moment after each change, and kept in the
// tab until then, so that a reload loses nothing.

import { call, roundId } from "./api.js";

const PAUSE = 600;

export class Draft {
  #key;
  #report;
  #timer;
  #saving = Promise.resolve();

  /** `report` hears null after a save, or the error. */
  constructor(seat, ranked, report) {
    this.ranked = ranked;
    this.#report = report;
    this.#key = `peerbts ${roundId} ${seat.id}`;
    const kept = JSON.parse(stored((storage) => storage.getItem(this.#key)) ?? "null");
    const unsaved = kept?.etag === seat.etag ? kept.body : null;
    this.load(seat, unsaved ?? seat.draft ?? seat.ballot ?? {});
    this.unsent = Boolean(unsaved ?? seat.draft);
    if (unsaved) this.changed();
  }

  /** Take over `body`, as far as it fits the seat's pool. Ids are any text, so they key Maps. */
  load(seat, body) {
    const [predictions, comments] = [body.predictions, body.comments].map(
      (values) => new Map(Object.entries(values ?? {})),
    );
    const ranking = body.ranking ?? [];
    const place = (entry) =>
      ranking.includes(entry.id) ? ranking.indexOf(entry.id) : ranking.length;
    this.seat = seat;
    this.reviews = [...seat.pool]
      .sort((a, b) => place(a) - place(b))
      .map((entry) => ({
        entry,
        approved: body.approvals?.includes(entry.id) ?? false,
        prediction: predictions.get(entry.id) ?? null,
        comment: comments.get(entry.id) ?? "",
      }));
  }

  get body() {
    const ids = (reviews) => reviews.map((review) => review.entry.id);
    const byId = (field, reviews) => Object.fromEntries(reviews.map((r) => [r.entry.id, r[field]]));
    const all = this.reviews;
    return {
      ...(this.ranked ? { ranking: ids(all) } : { approvals: ids(all.filter((r) => r.approved)) }),
      predictions: byId(
        "prediction",
        all.filter((review) => review.prediction !== null),
      ),
      comments: byId(
        "comment",
        all.filter((review) => review.comment),
      ),
    };
  }

  changed() {
    this.unsent = true;
    const kept = JSON.stringify({ etag: this.seat.etag, body: this.body });
    stored((storage) => storage.setItem(this.#key, kept));
    clearTimeout(this.#timer);
    this.#timer = setTimeout(
      () => (this.#saving = this.#saving.then(() => this.#save(kept))),
      PAUSE,
    );
  }

  /** Resolves to the answer, which holds the receipt. */
  async submit() {
    clearTimeout(this.#timer);
    await this.#saving;
    const body = this.body;
    const answer = await this.#put("ballot", body);
    this.seat = { ...this.seat, etag: answer.headers.get("ETag").replace("W/", ""), ballot: body };
    this.unsent = false;
    stored((storage) => storage.removeItem(this.#key));
    if (JSON.stringify(this.body) !== JSON.stringify(body)) this.changed();
    return answer;
  }

  async #save(kept) {
    try {
      await this.#put("draft", this.body);
      stored((storage) => storage.getItem(this.#key) === kept && storage.removeItem(this.#key));
      this.#report(null);
    } catch (error) {
      this.#report(error);
    }
  }

  #put(what, body) {
    return call("PUT", `/seats/${this.seat.id}/${what}`, body, { "If-Match": this.seat.etag });
  }
}

/** A browser may refuse storage. Drafts then rest on the service alone. */
function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}
