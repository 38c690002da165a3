// Loads what every view needs to know of the round.

import { get, getAll } from "../common/api.js";
import { isPast } from "../common/format.js";

const TOKENS_READ = 1000;

/**
 * Whether links have gone out since the opening or, in a draft, since the end of any call. One
 * person's doesn't count.
 */
async function wereInvited(round, progress, mailings) {
  const invitations = mailings.filter(({ kind }) => kind === "invitation");
  if (invitations.some(({ waiting }) => waiting > 1)) return true;
  const since = round.opened_at ?? round.submissions_until;
  const { items } = await get("~/tokens", { role: "reviewer", since, limit: TOKENS_READ });
  const holders = new Set(items.filter((token) => !token.revoked_at).map((token) => token.email));
  const wasSentSince = ({ sent, created_at }) =>
    sent > 1 && Date.parse(created_at) >= Date.parse(since);
  if (!round.submissions_until || invitations.some(wasSentSince)) return holders.size > 1;
  // A call's authors get links unasked, with each acknowledgement, and the last of those go out
  // after its end. So with no mailing, only the chair's sheet counts, which has everybody's link.
  const everybody = Math.min(progress.seats, TOKENS_READ);
  return round.access !== "mail" && mostAtOnce(items) > Math.max(everybody / 2, 1);
}

/** Count the tokens of the largest lot that was made at one moment. */
function mostAtOnce(tokens) {
  const counts = new Map();
  for (const { created_at } of tokens) counts.set(created_at, (counts.get(created_at) ?? 0) + 1);
  return Math.max(0, ...counts.values());
}

/** List those who still have extra time to submit. */
async function stillSubmitting() {
  const { extensions } = await get("~/call", { warnings: "false" });
  return extensions.filter(({ until }) => !isPast(until));
}

export async function loadStatus() {
  const [round, progress, mail, mailings] = await Promise.all([
    get("~"),
    get("~/progress", { limit: 1 }),
    get("v1/mail"),
    getAll("~/mailings"),
  ]);
  const isFrozen = isPast(round.freeze_at);
  const isDraft = round.state === "draft";
  const isAhead = (end) => isDraft && Boolean(end) && !isPast(end);
  const isCalling = isAhead(round.submissions_until);
  const hasCall = Boolean(round.submissions_until);
  return {
    round,
    progress,
    mail,
    mailings,
    isDraft,
    isOpen: round.state === "open",
    /** Whether reviews can still be changed. They freeze a little before a public draw. */
    isRunning: round.state === "open" && !isFrozen,
    hasCall,
    /** Whether the call for papers is open. */
    isCalling,
    /** Those who can submit although the call has ended, each with their `until`. */
    latecomers: isDraft && hasCall && !isCalling ? await stillSubmitting() : [],
    isBidding: isAhead(round.bidding_until) && !isCalling,
    isAssigned: progress.gaps < round.reviews_per_submission * progress.submissions,
    isInvited: progress.delivered > 0 || (await wereInvited(round, progress, mailings)),
    /** Whether links go by the service's mail. If not, the chair passes them on. */
    linksGoByMail: mail.has_server || round.access === "mail",
    /** Whether the service tells those who get another paper. */
    announcesAdditions:
      round.access === "mail" ||
      (mail.has_server && mailings.some(({ kind }) => kind === "invitation")),
    ballotsDue: progress.missing + progress.partial,
  };
}
