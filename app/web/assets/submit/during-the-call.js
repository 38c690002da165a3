// A person's page while they can submit: their submissions, or the form for one.

import { get } from "../common/api.js";
import { h, muted, notice, paragraph, setChildren, userText } from "../common/dom.js";
import { progressLine } from "../common/waiting.js";
import { submissionsInView, typingLeftOver } from "./after-the-call.js";
import { deadlineText } from "./call.js";
import { editingView } from "./editing.js";
import { overview } from "./overview.js";
import { uploadPdf } from "./pdf.js";
import { ownSubmissions, UnsentSubmissions } from "./unsent-submission.js";

/** Resolve to who this person is to the call, and what they have written. */
export async function fetchOwn(round) {
  const [me, submissions] = await Promise.all([get("~/me/call"), ownSubmissions()]);
  return { round, me, submissions };
}

function deadlineLine({ round, me }) {
  const hasMoreTime = Date.parse(me.submissions_until) > Date.parse(round.submissions_until);
  return muted(
    "You are here as ",
    userText(me.email),
    hasMoreTime ? ". The chair has given you more time: you" : ". You",
    " can submit and make changes until ",
    h("strong", {}, deadlineText(me.submissions_until)),
    ".",
  );
}

const success = (done, { warnings, withdrawn }) =>
  notice(
    "good",
    paragraph(done),
    warnings.length > 0 && !withdrawn && paragraph("Please read the warning on it below."),
  );

const pdfFailure = (done, submission, error) =>
  notice(
    "problem",
    paragraph(
      `${done} `,
      h(
        "strong",
        {},
        submission.paper ? "But it still has its earlier PDF." : "But its PDF is still missing.",
      ),
    ),
    paragraph(error.message),
  );

/** Create the page's content. `own` is what `fetchOwn` gives. */
export function duringTheCall(own, call) {
  const content = h("div", { tabindex: -1 });
  const page = { ...own, call, typing: new UnsentSubmissions(own.me), show, goTo, finish };

  // The form that is open is in the history, so that reloading and "back" work as usual.
  function view() {
    if (!page.me.open) {
      const ended = notice("plain", "The call has just ended.");
      return [ended, typingLeftOver(page, page.typing), submissionsInView(page)];
    }
    const id = history.state?.form?.id;
    const edited = page.submissions.find((one) => one.id === id && one.editable);
    const isWriting = edited || id === null || page.submissions.length === 0;
    return [deadlineLine(page), isWriting ? editingView(page, edited ?? null) : overview(page)];
  }

  function show(message) {
    if (page.typing.settle(page.submissions)) {
      history.replaceState(null, "");
      message ??= notice("good", "Your submission did arrive. Please check it below.");
    }
    setChildren(content, message && h("div", { role: "alert" }, message), view());
  }

  function showFromTheTop(message) {
    show(message);
    scrollTo(0, 0);
    content.focus({ preventScroll: true });
  }

  /** Open the form for `{id}`, where null stands for a new submission. With no form, the list. */
  function goTo(form) {
    history.pushState({ form }, "");
    showFromTheTop();
  }

  /** Put a submission as it is now into the list, which then holds even if the connection drops. */
  function remember(submission) {
    const at = page.submissions.findIndex(({ id }) => id === submission.id);
    page.submissions[at < 0 ? page.submissions.length : at] = submission;
  }

  /** After a change, send the PDF if one goes with it. Then show the list, and what was `done`. */
  async function finish(submission, done, file) {
    remember(submission);
    history.replaceState(null, "");
    const waiting = file ? "Sending the PDF. Keep this page open…" : "One moment…";
    setChildren(content, progressLine(waiting));
    let failure = null;
    try {
      if (file) remember({ ...submission, paper: await uploadPdf(submission, file) });
    } catch (error) {
      failure = error;
    }
    Object.assign(page, await fetchOwn(page.round).catch(() => ({})));
    page.typing.catchUp(page.me);
    const now = page.submissions.find(({ id }) => id === submission.id) ?? submission;
    // An upload may have arrived although its answer didn't.
    const hasFailed = failure && now.paper?.sha256 === submission.paper?.sha256;
    showFromTheTop(hasFailed ? pdfFailure(done, submission, failure) : success(done, now));
  }

  addEventListener("popstate", () => show());
  show();
  return content;
}
