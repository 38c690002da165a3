// Choosing an author's PDF, and sending it.

import { send, withQuery } from "../common/api.js";
import { fileField } from "../common/fields.js";
import { formatSize } from "../common/format.js";
import { LARGEST_PAPER } from "../common/open-paper.js";
import { ownRoute } from "./unsent-submission.js";

const ADVICE = `It can be up to ${formatSize(LARGEST_PAPER)}. Reviewers get a copy without the names in its properties, but with all that its pages show.`;

function problemWith({ size }) {
  if (size === 0) return "This file is empty.";
  if (size <= LARGEST_PAPER) return "";
  return `This file is too large: a paper can be at most ${formatSize(LARGEST_PAPER)}, and it is ${formatSize(size)}. Smaller images often help.`;
}

export const pdfField = (label, { hint, required }) =>
  fileField("paper", label, {
    hint: [hint, hint && " ", ADVICE],
    required,
    accept: ".pdf,application/pdf",
    problemWith,
  });

export const uploadPdf = ({ id }, file) =>
  send("PUT", withQuery(`${ownRoute(id)}/paper`, { name: file.name.slice(-200) }), file);
