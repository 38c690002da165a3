// One seat's ballot: ranking or approving, recusing, submitting, and the receipt.

import { all, call } from "./api.js";
import { action, announce, confirmed, facts, h, notice, put, save } from "./dom.js";
import { Draft } from "./draft.js";
import { reviewCard } from "./review-card.js";
import { count, localTime, percent } from "./words.js";

const receiptName = (seat) => `peerbts-receipt-${seat}.json`;

export function receiptButton(seat) {
  return action("Save the receipt", async () =>
    save(receiptName(seat), await (await call("GET", `/seats/${seat}/receipt`)).blob()),
  );
}

function instruction(seat, ranked) {
  if (!ranked) return `Approve up to ${count(seat.max_approvals, "submission")}.`;
  const whole = Math.floor(seat.quota);
  const partly = `counts as ${percent(seat.quota - whole)} of an approval`;
  if (whole === 0) return `Put the best first. First place ${partly}.`;
  const top = whole === 1 ? "First place is an approval" : `The top ${whole} are approvals`;
  return `Put the best first. ${top}${seat.quota > whole ? `, and the next ${partly}` : ""}.`;
}

function trouble(error) {
  if (error.code !== "stale_ballot") return error.message;
  return "A newer ballot was submitted from another tab or device. Reload this page to see it.";
}

export function ballotForm(round, firstSeat, title) {
  const ranked = round.ballot === "ranking";
  const heading = h("h2", { id: `seat${firstSeat.id}`, tabindex: -1 }, title);
  const [summary, standing] = [h("div"), h("p", { class: "muted" })];
  const cards = h(ranked ? "ol" : "ul", { class: "cards" });
  const message = h("div", { role: "alert", tabindex: -1 });
  const submitter = h("button", { class: "primary" }, "Submit ballot");
  const kept = h("span");

  const draft = new Draft(firstSeat, ranked, (error) => {
    if (error) put(message, notice("problem", "Your draft isn't saved. ", trouble(error)));
    else showStanding("Draft saved. ");
  });

  function tell(kind, ...words) {
    put(message, notice(kind, words)).focus();
  }

  function showStanding(prefix = "") {
    const { ballot, pool } = draft.seat;
    const grown = ballot && Object.keys(ballot.predictions).length < pool.length;
    let words = "Your ballot is in. You can replace it until the deadline.";
    if (!ballot) words = "Nothing counts until you submit.";
    else if (grown) words = "Your pool has grown since you submitted. Please submit again.";
    else if (draft.unsent) words = "Your earlier ballot counts until you submit these changes.";
    put(standing, prefix, pool.length ? words : "You have nothing left to review.");
  }

  function changed() {
    draft.changed();
    put(message);
    showStanding();
  }

  function render() {
    const { seat, reviews } = draft;
    put(
      summary,
      facts([
        ["Deadline, your time", localTime(seat.deadline)],
        ["Base rate", `${percent(seat.base_rate)} of reviews are approvals`],
      ]),
      seat.deadline &&
        Date.now() > Date.parse(seat.deadline) &&
        notice("warning", "The deadline has passed. Only the organizer can extend it."),
      reviews.length > 0 &&
        h(
          "p",
          {},
          instruction(seat, ranked),
          ranked &&
            round.rule !== "peer_nomination" &&
            " Every place counts towards the selection.",
        ),
    );
    put(
      cards,
      reviews.map((review, at) =>
        reviewCard(review, cardId(at), {
          ranking: ranked && {
            place: at + 1,
            of: reviews.length,
            move: (to, control) => move(at, to, control),
          },
          changed,
          recuse: () => recuse(review.entry).catch((error) => tell("problem", error.message)),
        }),
      ),
    );
    submitter.hidden = reviews.length === 0;
    put(kept, seat.ballot && receiptButton(seat.id));
    showStanding();
  }

  const cardId = (at) => `${heading.id}-${at}`;

  function move(at, place, control) {
    const [review] = draft.reviews.splice(at, 1);
    draft.reviews.splice(place - 1, 0, review);
    changed();
    render();
    document.getElementById(`${cardId(place - 1)}-${control}`).focus();
    announce(`${review.entry.title} is now in place ${place} of ${draft.reviews.length}.`);
  }

  /** Take in a changed pool. The old etag stays, so that a newer ballot is still noticed. */
  function adopt(seat) {
    draft.load({ ...seat, etag: draft.seat.etag }, draft.body);
    render();
  }

  async function recuse(entry) {
    const question = `Recuse yourself from “${entry.title}”? Do this only for a conflict of interest. It can't be undone.`;
    if (!(await confirmed(question, "Recuse myself"))) return;
    const answer = await call("POST", `/seats/${draft.seat.id}/recusals`, { submission: entry.id });
    adopt(await answer.json());
    heading.focus();
    announce(`You are recused from ${entry.title}.`);
  }

  async function submit() {
    const most = draft.seat.max_approvals;
    if (draft.body.approvals?.length > most)
      return tell("problem", `You may approve at most ${most}.`);
    try {
      const receipt = await (await draft.submit()).blob();
      save(receiptName(draft.seat.id), receipt);
      render();
      tell(
        "good",
        "Your ballot is in, and its receipt is in your downloads. Keep it: it proves what you sent.",
      );
    } catch (error) {
      if (error.code !== "invalid") throw error;
      const ids = (seat) => JSON.stringify(seat.pool.map((entry) => entry.id));
      const now = (await all("/me/seats")).find((seat) => seat.id === draft.seat.id);
      if (ids(now) === ids(draft.seat)) throw error;
      adopt(now);
      tell(
        "warning",
        "Your pool has changed, so nothing was submitted. Check it, and submit again.",
      );
    }
  }

  let busy = false;
  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    await submit().catch((error) => tell("problem", trouble(error)));
    busy = false;
  }

  render();
  const footer = h("div", { class: "row" }, submitter, kept);
  return h(
    "form",
    { onsubmit, "aria-labelledby": heading.id },
    heading,
    summary,
    cards,
    standing,
    message,
    footer,
  );
}
