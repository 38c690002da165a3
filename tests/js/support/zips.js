// Writes ZIPs, with the quirks and faults that a test asks for.

import { deflateRawSync, gzipSync } from "node:zlib";

/** Write [width in bytes, value] pairs as little-endian numbers. */
const numbers = (...pairs) =>
  Buffer.concat(
    pairs.map(([width, value]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, width);
    }),
  );

const crcOf = (content) => gzipSync(content).subarray(-8).readUInt32LE();
const SEE_ZIP64 = 0xffffffff;
const HAS_DESCRIPTOR = 8;

/** Write an entry's two records. Any of its `flags`, `method`, `crc` and `size` may be given. */
function records({ name, content = "%PDF-", method = 8, flags = 0, ...given }, start, isZip64) {
  const [path, plain] = [Buffer.from(name), Buffer.from(content)];
  const data = method === 8 ? deflateRawSync(plain) : plain;
  const { crc = crcOf(plain), size = plain.length } = given;
  const narrow = (value) => [4, isZip64 ? SEE_ZIP64 : value];
  const kind = numbers([2, 45], [2, flags], [2, method], [4, 0]);
  const sums = numbers([4, crc], narrow(data.length), narrow(size));
  const time = numbers([2, 0x5455], [2, 5], [5, 0]);
  const wide = numbers([2, 1], [2, 24], [8, size], [8, data.length], [8, start]);
  const fields = Buffer.concat(isZip64 ? [time, wide] : []);
  const [before, after] = flags & HAS_DESCRIPTOR ? [Buffer.alloc(12), [sums]] : [sums, []];
  const localLengths = numbers([2, path.length], [2, time.length]);
  const lengths = numbers([2, path.length], [2, fields.length], [2, 0], [8, 0], narrow(start));
  return [
    Buffer.concat([
      numbers([4, 0x04034b50]),
      kind,
      before,
      localLengths,
      path,
      time,
      data,
      ...after,
    ]),
    Buffer.concat([numbers([4, 0x02014b50], [2, 45]), kind, sums, lengths, path, fields]),
  ];
}

export function zipOf(entries, { isZip64 = false, comment = "" } = {}) {
  const [body, listing] = [[], []];
  let start = 0;
  for (const entry of entries) {
    const [local, listed] = records(entry, start, isZip64);
    body.push(local);
    listing.push(listed);
    start += local.length;
  }
  const directory = Buffer.concat(listing);
  const count = entries.length;
  const end64 = [
    numbers([4, 0x06064b50], [8, 44], [4, 0], [8, 0], [8, count], [8, count]),
    numbers([8, directory.length], [8, start]),
    numbers([4, 0x07064b50], [4, 0], [8, start + directory.length], [4, 1]),
  ];
  const end = [
    numbers([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, directory.length]),
    numbers([4, isZip64 ? SEE_ZIP64 : start], [2, comment.length]),
  ];
  return new Blob([...body, directory, ...(isZip64 ? end64 : []), ...end, comment]);
}
