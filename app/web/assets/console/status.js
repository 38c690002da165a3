// Loads what every view needs to know of the round.

import { get, getAll } from "../common/api.js";
import { isPast } from "../common/format.js";

/** Whether links have gone out since the opening, if it has come. One person's doesn't count. */
async function wereInvited({ opened_at: since }, mailings) {
  const isGoingOut = ({ kind, waiting }) => kind === "invitation" && waiting > 1;
  if (mailings.some(isGoingOut)) return true;
  const { items } = await get("~/tokens", { role: "reviewer", since, limit: 1000 });
  const live = items.filter((token) => !token.revoked_at);
  return new Set(live.map((token) => token.email)).size > 1;
}

export async function loadStatus() {
  const [round, progress, mail, mailings] = await Promise.all([
    get("~"),
    get("~/progress", { limit: 1 }),
    get("v1/mail"),
    getAll("~/mailings"),
  ]);
  const isFrozen = isPast(round.freeze_at);
  return {
    round,
    progress,
    mail,
    mailings,
    isDraft: round.state === "draft",
    isOpen: round.state === "open",
    /** Whether reviews can still be changed. They freeze a little before a public draw. */
    isRunning: round.state === "open" && !isFrozen,
    isBidding:
      round.state === "draft" && Boolean(round.bidding_until) && !isPast(round.bidding_until),
    isAssigned: progress.gaps < round.reviews_per_submission * progress.submissions,
    isInvited: progress.delivered > 0 || (await wereInvited(round, mailings)),
    /** Whether links go by the service's mail. If not, the chair passes them on. */
    linksGoByMail: mail.has_server || round.access === "mail",
    /** Whether the service tells those who get another paper. */
    announcesAdditions:
      round.access === "mail" ||
      (mail.has_server && mailings.some(({ kind }) => kind === "invitation")),
    ballotsDue: progress.missing + progress.partial,
  };
}
