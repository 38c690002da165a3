// A closed round: the ranked list, filling empty slots, and releasing the results.

import { get, getAll, path, post, send } from "../common/api.js";
import {
  badge,
  bulletList,
  button,
  card,
  h,
  notice,
  paragraph,
  row,
  section,
  table,
  userText,
} from "../common/dom.js";
import { textField, tickField } from "../common/fields.js";
import { bestFirst, countOf, formatNumber, outcomeText } from "../common/format.js";
import { roundId } from "../common/link.js";
import { lotterySummary } from "../common/lottery-summary.js";
import { pagedList, pagesOfArray } from "../common/paged-list.js";
import { hasHeats, hasPlaces } from "../common/rules.js";
import { act, linkTo, primaryButton, rowButton } from "./changes.js";

const FILTERS = {
  accepted: (decision) => decision.accepted,
  rest: (decision) => !decision.accepted,
};

const quoted = ({ title }) => ["“", userText(title), "”"];
const seenAtOnce = (round) =>
  round.released_at && paragraph("The results are released, so its authors will see this at once.");

function accept(decision, round) {
  async function work({ reason }) {
    await post("~/acceptances", { submission: decision.id, reason });
    return "The submission is accepted.";
  }
  act(
    { title: "Accept this submission?", submit: "Accept it", blame: "reason", work },
    decision.next_in_line
      ? paragraph(
          quoted(decision),
          " is next in line, and will be shown as accepted from the waiting list.",
        )
      : [
          paragraph(quoted(decision), " will be shown as accepted at your discretion."),
          notice(
            "warning",
            "That is outside the rules' guarantee. If reviewers expect such picks, they can again gain by marking rivals down.",
          ),
        ],
    seenAtOnce(round),
    textField("reason", "Your reason, for the record", {
      required: true,
      value: decision.next_in_line && "It was next in line.",
    }),
  );
}

function retract(decision, round) {
  async function work() {
    await send("DELETE", path`~/acceptances/${decision.id}`);
    return "The acceptance is taken back.";
  }
  act(
    { title: "Take this acceptance back?", submit: "Take it back", danger: true, work },
    paragraph(quoted(decision), " will no longer be accepted."),
    seenAtOnce(round),
  );
}

function acceptButton(decision, round) {
  if (decision.selected) return null;
  const [label, action] = decision.accepted ? ["Take back", retract] : ["Accept", accept];
  return rowButton(label, decision.title, () => action(decision, round));
}

function adviceOnEmptySlots(ranked, round) {
  const next = ranked.filter((decision) => decision.next_in_line);
  if (next.length === 0) {
    return paragraph(
      "You can leave slots empty, or accept more from the list below, at your own discretion.",
    );
  }
  const candidate = (decision) =>
    h(
      "li",
      { class: "row" },
      button("Accept the next in line…", () => accept(decision, round)),
      userText(decision.title),
    );
  return [
    paragraph(
      "You can leave slots empty, or accept from the waiting list. No author can move their own place on it. It is fairest to decide how far down you will go before you look at who is there. ",
      next.length > 1 && "These share the best place, so it is fairest to take all or none.",
    ),
    h("ul", { class: "bare candidates" }, next.map(candidate)),
  ];
}

function slotsCard(ranked, wins, round) {
  const accepted = ranked.filter((decision) => decision.accepted).length;
  const spare = round.slots - accepted;
  let verdict = "Every slot is filled.";
  if (spare > 0) verdict = `${countOf(spare, "slot is", "slots are")} empty.`;
  if (spare < 0) verdict = `That is ${formatNumber(-spare)} too many.`;
  return card(
    h(
      "h2",
      {},
      `${formatNumber(accepted)} accepted for ${countOf(round.slots, "slot")}. ${verdict}`,
    ),
    lotterySummary(wins, ranked, round),
    spare > 0 && adviceOnEmptySlots(ranked, round),
    spare < 0 &&
      paragraph(
        "Make room if you can, with shorter talks or a poster. The rules' own selection can't be trimmed, since that would let reviewers gain by marking rivals down.",
      ),
    row(
      !round.released_at && linkTo("comments", "Read the comments", { class: "button" }),
      h("a", { href: `report#round=${roundId()}`, class: "button" }, "See the full report"),
    ),
  );
}

function release({ linksGoByMail }, accepted) {
  async function work({ tell }) {
    await post("~/release");
    if (tell) await post("~/mailings", { kind: "decision" });
    return tell
      ? "The results are released, and the mail is on its way."
      : "The results are released.";
  }
  act(
    { title: "Release the results?", submit: "Release them", danger: true, work },
    paragraph(
      `Authors will see their decisions (${formatNumber(accepted)} accepted) and every comment that you haven't withheld. Reviewers will see how they did. This can't be undone.`,
    ),
    linksGoByMail
      ? tickField("tell", "Mail everybody their decision now", {
          value: true,
          hint: "To add a paragraph of your own, untick this, and go to Mail afterwards.",
        })
      : paragraph("They see it through their personal links, so write and tell them."),
  );
}

function rankedList(ranked, round) {
  const kindOf = (decision) =>
    decision.accepted ? "good" : decision.next_in_line ? "warning" : "plain";
  const columns = {
    Place: hasPlaces(round) && (({ place }) => formatNumber(place)),
    Id: ({ id }) => userText(id),
    Title: ({ title }) => userText(title),
    Points:
      !hasPlaces(round) &&
      (({ points, threshold }) => [
        formatNumber(points),
        h("small", {}, `needed ${formatNumber(threshold)}`),
      ]),
    Decision: (decision) => badge(kindOf(decision), outcomeText(decision, round)),
    Actions: (decision) => acceptButton(decision, round),
  };
  return pagedList({
    label: "Ranked list",
    search: "Search titles and ids",
    filters: [
      ["", "All"],
      ["accepted", "Accepted"],
      ["rest", "Not accepted"],
    ],
    load: pagesOfArray(ranked, ({ id, title }) => `${id} ${title}`, FILTERS),
    show: (items) => table("Ranked list", columns, items),
    empty: "No submission is on this list.",
  });
}

export async function decisionsView(status) {
  const { round } = status;
  const [result, decisions, heats] = await Promise.all([
    get("~/result"),
    getAll("~/result/submissions"),
    hasHeats(round) ? getAll("~/result/heats") : [],
  ]);
  const ranked = bestFirst(decisions, round);
  const accepted = ranked.filter(FILTERS.accepted).length;
  return [
    slotsCard(ranked, [...heats, ...result.tickets], round),
    !round.released_at &&
      row(primaryButton("Release the results…", () => release(status, accepted))),
    result.warnings.length > 0 && section("Notes on the result", bulletList(result.warnings)),
    section(
      "Ranked list",
      hasPlaces(round) &&
        h(
          "p",
          { class: "muted" },
          "Each place is worked out without the ballots of that submission's own people, so two can share a place, and a place can be empty.",
        ),
      await rankedList(ranked, round),
    ),
  ];
}
