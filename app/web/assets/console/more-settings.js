// The settings that most chairs leave as they are. Where a round has no value yet, each control
// starts at the API's default.

import { h } from "../common/dom.js";
import {
  menuField,
  momentField,
  numberField,
  splitAt,
  textField,
  tickField,
} from "../common/fields.js";

const group = (title, ...fields) =>
  h("fieldset", { class: "group" }, h("legend", {}, title), fields);

const menuOf = (round, name, label, choices, hint) =>
  menuField(name, label, Object.entries(choices), { value: round[name], hint });

export const instructionsField = (round) =>
  textField("instructions", "Your instructions to reviewers", {
    value: round.instructions,
    rows: 3,
    hint: "What to judge by. It stays in view while they review.",
  });

export const releaseField = (round) =>
  menuOf(round, "release", "When do participants see the result?", {
    manual: "When I release it",
    at_close: "As soon as the round closes",
  });

export const drawField = (round) =>
  momentField("randomness.draw_at", "When is the draw?", {
    value: round.randomness?.draw_at,
    required: true,
    hint: "Ballots are taken until shortly before, and the round can be closed after it.",
  });

const reviewing = (round, papersField) =>
  group(
    "What reviewers do",
    instructionsField(round),
    papersField,
    menuOf(round, "comments", "Comments for the authors", {
      optional: "Optional",
      required: "Required on every review",
    }),
    menuOf(round, "ballot", "How do they judge?", {
      ranking: "They rank their papers",
      approval: "They approve some of their papers",
    }),
    menuOf(
      round,
      "missing_ballot",
      "What does a missing ballot cost the reviewer's own submission?",
      {
        forfeit_lottery: "Its chance of a slot for good reviewing",
        disqualify: "It is disqualified",
      },
    ),
    numberField("max_seats_per_person", "The most ballots that one person owes", {
      value: round.max_seats_per_person,
      hint: "Past this, a first author's duties go to their co-authors. Leave it empty for no limit.",
    }),
  );

const conflicts = (round) =>
  group(
    "Conflicts",
    tickField("coauthor_conflicts", "Co-authors don't review each other's other work", {
      value: round.coauthor_conflicts ?? true,
    }),
    tickField("domain_conflicts", "People don't review work from their own institution", {
      value: round.domain_conflicts,
      hint: "This goes by the domains of their addresses, leaving out the common mail providers.",
    }),
    textField("equivalent_domains", "Domains that are one institution", {
      value: round.equivalent_domains?.map((domains) => domains.join(" ")).join("\n"),
      rows: 2,
      hint: "One institution on each line, as in: a.edu a-hospital.org",
      parse: (text) => splitAt("")(text).map(splitAt(" ,;")),
    }),
    textField("public_domains", "Domains that are no institution", {
      value: round.public_domains?.join(" "),
      parse: splitAt(" ,;"),
    }),
  );

function draw(round) {
  const { source = "commit_reveal", description } = round.randomness ?? {};
  const sources = [
    ["commit_reveal", "A secret that this service commits to"],
    ["drand", "That, and the public drand beacon"],
    ["announced", "That, and a public value of my choice"],
  ];
  const choice = menuField("randomness.source", "Where does chance come from?", sources, {
    value: source,
    hint: "With a public source, not even the operator of this service can foresee the draw.",
  });
  const when = drawField(round);
  const what = textField(
    "randomness.description",
    "Which public value, and how will it be written?",
    { value: description, required: true },
  );
  const showFieldsFor = (chosen) => {
    when.hidden = chosen === "commit_reveal";
    what.hidden = chosen !== "announced";
  };
  choice.addEventListener("change", ({ target }) => showFieldsFor(target.value));
  showFieldsFor(source);
  return [choice, when, what];
}

const trust = (round, mail) =>
  group(
    "Who sees what",
    releaseField(round),
    menuOf(
      round,
      "access",
      "Who hands out the reviewers' links?",
      { mail: "Only this service, by mail", organizer: "This service, or a chair" },
      mail.has_server
        ? "Whoever has a reviewer's link can read and replace their ballot."
        : "No mail server is set up, so mail from this service reaches nobody.",
    ),
    draw(round),
  );

const fineTuning = (round) =>
  group(
    "Fine-tuning the rules",
    numberField("lottery_slots", "Slots that reward good reviewing", {
      value: round.lottery_slots,
      hint: "Each costs about one of the best submissions. Leave it empty for one in ten.",
    }),
    numberField("clusters", "Clusters, under a partition rule", {
      value: round.clusters ?? 4,
      required: true,
    }),
    menuOf(round, "approval_limit", "How many may a reviewer approve?", {
      quota: "Their share of the slots",
      none: "Any number",
    }),
    textField("slack", "Slack, under PeerNomination", {
      value: round.slack === "auto" ? "" : round.slack,
      hint: "From −1 to 1. More slack selects more. Leave it empty to aim at the number of slots.",
      parse: (text) => (text.trim() ? Number(text.replace(",", ".")) : "auto"),
    }),
    menuOf(round, "fraction", "A place that is only partly within a reviewer's share earns", {
      points: "Part of a point",
      coin: "A whole point, by chance",
    }),
    numberField("exponent", "Exponent of the RBTS lottery", {
      value: round.exponent ?? 1,
      required: true,
      hint: "Above 1, care pays more, but so does exaggerating.",
    }),
  );

/** `papersField` is given, since a new round's call asks that question in its stead. */
export const moreSettings = (round, mail, papersField) => [
  reviewing(round, papersField),
  conflicts(round),
  trust(round, mail),
  fineTuning(round),
];
