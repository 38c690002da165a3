// Turns the ZIPs, folders and loose files that a chair gives into one list of files.

import { formatSize } from "../common/format.js";
import { LARGEST_PAPER } from "../common/open-paper.js";
import { filesInZip } from "./zip.js";

export const sizeProblem = ({ size }) =>
  size > LARGEST_PAPER
    ? `It is ${formatSize(size)}, and a paper can be at most ${formatSize(LARGEST_PAPER)}. Ask its authors for a smaller PDF.`
    : null;

/** Resolve to [name, file] for a dropped file, or for each file within a dropped folder. */
async function filesUnder(entry) {
  if (entry.isFile) {
    return [[entry.fullPath.slice(1), await new Promise((...then) => entry.file(...then))]];
  }
  const [reader, found] = [entry.createReader(), []];
  for (;;) {
    const some = await new Promise((...then) => reader.readEntries(...then)); // At most 100 at a time.
    if (some.length === 0) return found;
    found.push(...(await Promise.all(some.map(filesUnder))).flat());
  }
}

async function namedFiles(files, drop) {
  const entries = [...(drop?.items ?? [])].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (entries.length > 0) return (await Promise.all(entries.map(filesUnder))).flat();
  return files.map((file) => [file.webkitRelativePath || file.name, file]);
}

async function contentsOf([name, file]) {
  const { size, lastModified } = file;
  if (!/\.zip$/i.test(name)) return [{ name, size, lastModified, read: async () => file }];
  return filesInZip(file, LARGEST_PAPER).catch((error) => [{ name, size, problem: error.message }]);
}

/**
 * Resolve to all the files, from what `fileZone` gives. Each has a `name` with its folders, a
 * `size`, and either a `problem` or `read`, which resolves to its content.
 */
export async function gatherFiles(files, drop) {
  const contents = await Promise.all((await namedFiles(files, drop)).map(contentsOf));
  return contents.flat().map((file) => ({
    ...file,
    name: file.name.trim(), // As the service gives it back.
    problem: file.problem ?? sizeProblem(file),
  }));
}
