// The ballot that a reviewer is filling in. It is saved to the service (whose API calls it a draft)
// a moment after each change, and kept in the tab until then, so that a reload loses nothing.

import { getAll, post, request } from "../common/api.js";
import { roundId } from "../common/link.js";
import { withStorage } from "../common/storage.js";

const SAVE_DELAY_MS = 600;
const RETRY_DELAY_MS = 5000;
const STALE = "A newer ballot was sent from another tab or device. Reload this page to see it.";

const idsIn = (seat) => seat.pool.map((paper) => paper.id);
const areSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);
/** A draft's parts in a fixed order, since the service doesn't keep the order of its keys. */
const sorted = (draft) =>
  draft && [
    draft.ranking,
    draft.approvals,
    ...[draft.predictions, draft.comments].map((byId) => Object.entries(byId).sort()),
  ];

export class UnsentBallot {
  /** Why the last attempt to save failed, if it did. */
  saveError = null;

  #hasUnsentChanges;
  #storageKey;
  #onStatusChange;
  #saveTimer;
  #isWaitingToSave = false;
  /** The draft, as the service last said that it has it. */
  #saved;
  #queue = Promise.resolve(); // Saves and sends take turns.

  /** Start from the tab's copy if its ETag is current, else the service's, else the last ballot. */
  constructor(seat, isRanking, onStatusChange) {
    this.isRanking = isRanking;
    this.#onStatusChange = onStatusChange;
    this.#storageKey = `peerbts ${roundId()} ${seat.id}`;
    const json = withStorage((storage) => storage.getItem(this.#storageKey));
    const tabCopy = JSON.parse(json ?? "null");
    const tabOnlyBody = tabCopy?.etag === seat.etag ? tabCopy.body : null;
    this.#load(seat, tabOnlyBody ?? seat.draft ?? seat.ballot ?? {});
    this.#saved = seat.draft;
    this.#hasUnsentChanges = Boolean(tabOnlyBody ?? seat.draft);
    if (tabOnlyBody) this.#saveSoon();
  }

  /** One of unsent, sent, changed (since it was sent) and incomplete (a paper was added). */
  get status() {
    const { ballot, sealed, pool } = this.seat;
    if (!ballot && !sealed) return "unsent";
    if (ballot && Object.keys(ballot.predictions).length < pool.length) return "incomplete";
    return this.#hasUnsentChanges ? "changed" : "sent";
  }

  /** Whether a first ranking is in the order that the service dealt, which is unlikely to be meant. */
  get isStillShuffled() {
    const isLongEnough = this.isRanking && this.reviews.length > 3;
    return isLongEnough && !this.seat.ballot && areSame(this.#body.ranking, idsIn(this.seat));
  }

  /** Call `edit`, which changes `reviews`, and save what it did. */
  change(edit) {
    edit();
    this.#hasUnsentChanges = true;
    this.#saveSoon();
    this.#onStatusChange();
  }

  /** Whether the service has another ballot or draft than this tab last knew, with nothing to lose. */
  isBehind(seats) {
    const current = seats.find((seat) => seat.id === this.seat.id);
    if (!current || this.#isWaitingToSave) return false;
    return current.etag !== this.seat.etag || !areSame(sorted(current.draft), sorted(this.#saved));
  }

  async recuse(paper) {
    this.#takePoolOf(await post(`~/seats/${this.seat.id}/recusals`, { submission: paper.id }));
  }

  /** Send the ballot, and resolve to its receipt. If the pool has changed, load it and give null. */
  send() {
    const sending = this.#queue.then(() => this.#send());
    this.#queue = sending.catch(() => {});
    return sending;
  }

  async #send() {
    const body = this.#body;
    let answer;
    try {
      answer = await this.#put("ballot", body);
    } catch (error) {
      if (error.code === "invalid" && (await this.#catchUpWithThePool())) return null;
      throw error;
    }
    // A proxy that compresses the answer marks its ETag as weak, with "W/".
    this.seat = { ...this.seat, etag: answer.headers.get("ETag").replace("W/", ""), ballot: body };
    [this.saveError, this.#saved, this.#isWaitingToSave] = [null, null, false];
    withStorage((storage) => storage.removeItem(this.#storageKey));
    this.#hasUnsentChanges = !areSame(this.#body, body);
    if (this.#hasUnsentChanges) this.#saveSoon();
    return answer.blob();
  }

  /** Fill in the reviews from a ballot's `body`, as far as it fits the seat's pool. */
  #load(seat, body) {
    // These are Maps because an id may be any text, even "__proto__".
    const predictions = new Map(Object.entries(body.predictions ?? {}));
    const comments = new Map(Object.entries(body.comments ?? {}));
    const ranking = body.ranking ?? [];
    const place = (paper) =>
      ranking.includes(paper.id) ? ranking.indexOf(paper.id) : ranking.length;
    this.seat = seat;
    this.reviews = [...seat.pool]
      .sort((a, b) => place(a) - place(b))
      .map((paper) => ({
        paper,
        approved: body.approvals?.includes(paper.id) ?? false,
        prediction: predictions.get(paper.id) ?? null,
        comment: comments.get(paper.id) ?? "",
      }));
  }

  /** Take a seat's new pool. The old etag stays, so that a newer ballot is still noticed. */
  #takePoolOf(seat) {
    this.#load({ ...seat, etag: this.seat.etag }, this.#body);
  }

  /** Load the pool again, and resolve to whether it had changed. */
  async #catchUpWithThePool() {
    const current = (await getAll("~/me/seats")).find((seat) => seat.id === this.seat.id);
    if (areSame(idsIn(current), idsIn(this.seat))) return false;
    this.#takePoolOf(current);
    this.saveError = null;
    this.#saveSoon();
    return true;
  }

  /** The ballot as the API takes it. */
  get #body() {
    const ids = (reviews) => reviews.map((review) => review.paper.id);
    const byId = (reviews, field) =>
      Object.fromEntries(reviews.map((review) => [review.paper.id, review[field]]));
    const approved = this.reviews.filter((review) => review.approved);
    const predicted = this.reviews.filter((review) => review.prediction !== null);
    const commented = this.reviews.filter((review) => review.comment);
    return {
      ...(this.isRanking ? { ranking: ids(this.reviews) } : { approvals: ids(approved) }),
      predictions: byId(predicted, "prediction"),
      comments: byId(commented, "comment"),
    };
  }

  /** Keep a copy in the tab now, and save to the service once the changes pause. */
  #saveSoon(delay = SAVE_DELAY_MS) {
    this.#isWaitingToSave = true;
    const tabCopyJson = JSON.stringify({ etag: this.seat.etag, body: this.#body });
    withStorage((storage) => storage.setItem(this.#storageKey, tabCopyJson));
    clearTimeout(this.#saveTimer);
    this.#saveTimer = setTimeout(() => (this.#queue = this.#queue.then(() => this.#save())), delay);
  }

  /** Save the ballot as it is now, and clear the tab's copy unless that is newer. */
  async #save() {
    if (!this.#isWaitingToSave) return;
    try {
      const body = this.#body;
      this.#saved = await (await this.#put("draft", body)).json();
      this.#isWaitingToSave = !areSame(body, this.#body);
      if (!this.#isWaitingToSave) withStorage((storage) => storage.removeItem(this.#storageKey));
      this.saveError = null;
    } catch (error) {
      this.saveError = error;
      const mayPass = !error.status || error.status === 429 || error.status >= 500;
      if (mayPass) this.#saveSoon(RETRY_DELAY_MS);
    }
    this.#onStatusChange();
  }

  async #put(route, body) {
    const headers = { "If-Match": this.seat.etag };
    return request("PUT", `~/seats/${this.seat.id}/${route}`, body, headers).catch((error) => {
      throw error.code === "stale_ballot" ? Object.assign(error, { message: STALE }) : error;
    });
  }
}
