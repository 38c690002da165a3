// What came of a closed round's lottery slots: the drawn tickets, or the contest's heats.

import { h, section, table } from "../common/dom.js";
import { formatNumber } from "../common/format.js";
import { isLevel } from "../common/rules.js";

const TICKET_EFFECTS = {
  selected: "Selected",
  blank: "Blank",
  volunteer: "Went to a volunteer",
  withdrawn: "Withdrawn",
  disqualified: "Disqualified",
  already_selected: "Already selected",
  below_floor: "Stopped by the floor",
};
const HEAT_EFFECTS = { ...TICKET_EFFECTS, blank: "Nobody sent a ballot" };

export function ticketsSection(tickets) {
  const columns = {
    Ticket: (ticket) => tickets.indexOf(ticket) + 1,
    "From the reviews of": (ticket) => ticket.board,
    "Won by seat": (ticket) => ticket.seat ?? "–",
    "On behalf of": (ticket) => ticket.submission ?? "–",
    Effect: (ticket) => TICKET_EFFECTS[ticket.effect],
  };
  return section("Drawn tickets", table("Drawn tickets", columns, tickets));
}

/** Say how a seat fared in a tie for its heat's best agreement, if it was in one. */
function tieBreak(entrant, heat) {
  const winner = heat.seats.find(({ seat }) => seat === heat.winner);
  const tied = heat.seats.filter(({ agreement }) => agreement === winner?.agreement);
  if (tied.length < 2 || !tied.includes(entrant)) return "";
  const stillTied = tied.filter(({ full_agreement: full }) => full === winner.full_agreement);
  const notes = [
    Number.isInteger(entrant.full_agreement) && `tie-break ${formatNumber(entrant.full_agreement)}`,
    entrant === winner && stillTied.length > 1 && "won the draw",
  ].filter(Boolean);
  return notes.length > 0 ? ` (${notes.join(", ")})` : "";
}

/** List a heat's seats with their agreements: the winner first, and those with no ballot last. */
function standings(heat) {
  const isWinner = (entrant) => entrant.seat === heat.winner;
  const delivered = heat.seats
    .filter((entrant) => entrant.agreement !== null)
    .sort(
      (a, b) =>
        b.agreement - a.agreement ||
        b.full_agreement - a.full_agreement ||
        isWinner(b) - isWinner(a),
    );
  const missing = heat.seats.filter((entrant) => entrant.agreement === null);
  const item = (entrant) => {
    const score = entrant.agreement === null ? "no ballot" : formatNumber(entrant.agreement);
    const text = `Seat ${entrant.seat}: ${score}${tieBreak(entrant, heat)}`;
    return h("li", {}, isWinner(entrant) ? h("strong", {}, text) : text);
  };
  return h("ul", { class: "row standings" }, [...delivered, ...missing].map(item));
}

export function heatsSection(heats, round) {
  const columns = {
    Heat: (heat) => heats.indexOf(heat) + 1,
    "Won by seat": (heat) => heat.winner ?? "–",
    "On behalf of": (heat) => heat.submission ?? "–",
    Effect: (heat) => HEAT_EFFECTS[heat.effect],
    Agreements: standings,
  };
  return section(
    "Heats of the prediction contest",
    h(
      "p",
      {},
      "A seat is one reviewer's duty to send a ballot. ",
      "Seats were drawn at random into one heat for each lottery slot. A seat's agreement is the ",
      "number of pairs of submissions that its predictions put in the same order as the reviewers ",
      "outside its heat did, less the number that they put the other way round. ",
      isLevel(round)
        ? "Scoring was level: it took the same number of reviews from every seat that had as many, drawn at random. The highest wins. The agreement on one review more breaks a tie, and then a draw."
        : "The highest wins, and a draw breaks a tie.",
    ),
    table("Heats", columns, heats),
  );
}
