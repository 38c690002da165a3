// The views of a round, in the order of the menu. Each `content` takes the round's status.

import { assignmentView } from "./assignment.js";
import { biddingView } from "./bidding.js";
import { callView } from "./call.js";
import { commentsView } from "./comments.js";
import { conflictsView } from "./conflicts.js";
import { decisionsView } from "./decisions.js";
import { exportsView } from "./exports.js";
import { mailView } from "./mail.js";
import { openingView } from "./opening.js";
import { papersView } from "./papers.js";
import { peopleView } from "./people.js";
import { progressView } from "./progress.js";
import { settingsView } from "./settings.js";
import { submissionsView } from "./submissions.js";
import { teamView } from "./team.js";

const VIEWS = {
  call: { group: "Prepare", title: "Call", content: callView, only: "draft" },
  submissions: { group: "Prepare", title: "Submissions", content: submissionsView },
  papers: { group: "Prepare", title: "Papers", content: papersView },
  people: { group: "Prepare", title: "People", content: peopleView },
  conflicts: { group: "Prepare", title: "Conflicts", content: conflictsView },
  bidding: { group: "Prepare", title: "Bidding", content: biddingView, only: "draft" },
  assignment: { group: "Prepare", title: "Assignment", content: assignmentView },
  opening: { group: "Review", title: "Opening", content: openingView, only: "draft" },
  progress: { group: "Review", title: "Progress", content: progressView, only: "open" },
  mail: { group: "Review", title: "Mail", content: mailView },
  comments: { group: "Decide", title: "Comments", content: commentsView, only: "closed" },
  decisions: { group: "Decide", title: "Decisions", content: decisionsView, only: "closed" },
  exports: { group: "Round", title: "Exports", content: exportsView },
  team: { group: "Round", title: "Co-chairs", content: teamView },
  settings: { group: "Round", title: "Settings", content: settingsView },
};

export const viewsOf = ({ state }) =>
  Object.fromEntries(Object.entries(VIEWS).filter(([, view]) => (view.only ?? state) === state));
