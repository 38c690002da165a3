// Reads a ZIP one entry at a time, so that one of any size needs little memory.
// The records and their offsets are those of PKWARE's APPNOTE, section 4.3.

import { formatSize } from "../common/format.js";

const END = { signature: 0x06054b50, length: 22 };
const ZIP64_LOCATOR = { signature: 0x07064b50, length: 20 };
const ZIP64_END = { signature: 0x06064b50, length: 56 };
const DIRECTORY_ENTRY = { signature: 0x02014b50, length: 46 };
const LOCAL_HEADER = { signature: 0x04034b50, length: 30 };

const LONGEST_COMMENT = 0xffff;
const LARGEST_DIRECTORY = 32 * 2 ** 20;
const SEE_ZIP64 = 0xffffffff;
const ZIP64_FIELD = 1;
const ENCRYPTED = 1;
const [STORED, DEFLATED] = [0, 8];
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0);
const LARGEST_BLOCK = 0xffff;
/** PDFs hardly shrink, so a ZIP that unpacks to this many times its size holds something else. */
const MOST_GROWTH = 50;

const UPPER_HALF_OF_CP437 =
  "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
  "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";

const DAMAGED = "It is damaged or cut short. Download the ZIP again, or make it again.";
const UNPACK_IT = "Unpack the ZIP on your computer, and drop the folder here.";

/** Resolve to a part of a file, with methods that read its little-endian numbers. */
async function readPart(file, start, length) {
  const view = new DataView(await file.slice(start, start + length).arrayBuffer());
  return {
    length: view.byteLength,
    bytes: (at, count) => new Uint8Array(view.buffer, at, count),
    u16: (at) => view.getUint16(at, true),
    u32: (at) => view.getUint32(at, true),
    u64: (at) => Number(view.getBigUint64(at, true)),
    has: ({ signature, length }, at = 0) =>
      at >= 0 && at + length <= view.byteLength && view.getUint32(at, true) === signature,
  };
}

/** Resolve to the list of entries that ends a ZIP. */
async function readDirectory(zip) {
  const tailLength = ZIP64_LOCATOR.length + END.length + LONGEST_COMMENT;
  const tail = await readPart(zip, Math.max(0, zip.size - tailLength), tailLength);
  let end = tail.length - END.length;
  while (end >= 0 && !tail.has(END, end)) end -= 1;
  if (end < 0) throw new Error(DAMAGED);

  let [length, start] = [tail.u32(end + 12), tail.u32(end + 16)];
  const locator = end - ZIP64_LOCATOR.length;
  if (tail.has(ZIP64_LOCATOR, locator)) {
    const end64 = await readPart(zip, tail.u64(locator + 8), ZIP64_END.length);
    [length, start] = [end64.u64(40), end64.u64(48)];
  }
  if (length > LARGEST_DIRECTORY || start + length > zip.size) throw new Error(DAMAGED);
  return readPart(zip, start, length);
}

/** Decode a name as UTF-8 if it can be, since many programs write that without setting its flag. */
function decodeName(bytes) {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const letter = (byte) =>
      byte < 128 ? String.fromCharCode(byte) : UPPER_HALF_OF_CP437[byte - 128];
    return Array.from(bytes, letter).join("");
  }
}

/** Read the directory's entry at `at`. Its `next` is where the next one starts. */
function readEntry(directory, at) {
  const { u16, u32, u64, bytes, has } = directory;
  if (!has(DIRECTORY_ENTRY, at)) throw new Error(DAMAGED);
  const nameStart = at + DIRECTORY_ENTRY.length;
  const fieldsStart = nameStart + u16(at + 28);
  const fieldsEnd = fieldsStart + u16(at + 30);
  const entry = {
    name: decodeName(bytes(nameStart, fieldsStart - nameStart)),
    flags: u16(at + 8),
    method: u16(at + 10),
    crc: u32(at + 16),
    packedSize: u32(at + 20),
    size: u32(at + 24),
    start: u32(at + 42),
    next: fieldsEnd + u16(at + 32),
  };
  for (let field = fieldsStart; field + 4 <= fieldsEnd; field += 4 + u16(field + 2)) {
    if (u16(field) !== ZIP64_FIELD) continue;
    const tooWide = ["size", "packedSize", "start"].filter((name) => entry[name] === SEE_ZIP64);
    tooWide.forEach((name, index) => (entry[name] = u64(field + 4 + 8 * index)));
  }
  return entry;
}

/** Wrap data that is not packed in the blocks that deflate has for such data. */
function asStoredBlocks(data) {
  const parts = [];
  for (let at = 0; at <= data.size; at += LARGEST_BLOCK) {
    const block = data.slice(at, Math.min(at + LARGEST_BLOCK, data.size));
    const [isLast, low, high] = [block.size < LARGEST_BLOCK, block.size, block.size >> 8];
    parts.push(Uint8Array.of(isLast, low, high, ~low, ~high), block);
  }
  return new Blob(parts);
}

/** Resolve to an entry as a gzip file, whose CRC and size the browser checks as it unpacks it. */
async function asGzip(zip, { start, method, packedSize, size, crc }) {
  const header = await readPart(zip, start, LOCAL_HEADER.length);
  if (!header.has(LOCAL_HEADER)) throw new Error(DAMAGED);
  const dataStart = start + header.length + header.u16(26) + header.u16(28);
  const data = zip.slice(dataStart, dataStart + packedSize);
  const trailer = new DataView(new ArrayBuffer(8));
  trailer.setUint32(0, crc, true);
  trailer.setUint32(4, size, true);
  return new Blob([GZIP_HEADER, method === STORED ? asStoredBlocks(data) : data, trailer]);
}

/** Resolve to an entry's content. Stop as soon as there is more than the directory said. */
async function unpack(zip, entry) {
  const chunks = [];
  let size = 0;
  const write = (chunk) => {
    size += chunk.length;
    if (size > entry.size) throw new Error(DAMAGED);
    chunks.push(chunk);
  };
  try {
    const gzip = (await asGzip(zip, entry)).stream();
    await gzip.pipeThrough(new DecompressionStream("gzip")).pipeTo(new WritableStream({ write }));
  } catch {
    throw new Error(DAMAGED);
  }
  return new Blob(chunks);
}

function problemWith({ flags, method }) {
  if (flags & ENCRYPTED) return `It needs the ZIP's password. ${UNPACK_IT}`;
  const isKnown = method === STORED || method === DEFLATED;
  return isKnown ? null : `It is packed in a way that this page can't read. ${UNPACK_IT}`;
}

/**
 * Resolve to a ZIP's files: each a `name`, a `size`, a `crc`, a `problem` if it can't be read, and
 * `read`, which resolves to its content. Files over `largest` are listed, but must not be read.
 */
export async function filesInZip(zip, largest) {
  const entries = [];
  try {
    const directory = await readDirectory(zip);
    for (let at = 0; at < directory.length; at = entries.at(-1).next) {
      entries.push(readEntry(directory, at));
    }
  } catch {
    throw new Error(DAMAGED);
  }
  const total = entries.reduce((sum, { size }) => sum + (size > largest ? 0 : size), 0);
  if (total > Math.max(largest, MOST_GROWTH * zip.size)) {
    throw new Error(
      `It would unpack to ${formatSize(total)}, far more than papers do. Make a ZIP of the PDFs alone.`,
    );
  }
  return entries
    .filter(({ name }) => !/[/\\]$/.test(name))
    .map((entry) => ({
      name: entry.name,
      size: entry.size,
      crc: entry.crc,
      problem: problemWith(entry),
      read: () => unpack(zip, entry),
    }));
}
