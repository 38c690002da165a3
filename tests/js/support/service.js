// Stands in for the routes of one seat. A test can hold its answers back, or make them fail.

/** Make an answer whose body is there at once. A real Response would read it from a stream. */
const answer = (body, status = 200, headers = {}) => ({
  status,
  ok: status < 300,
  headers: new Map(Object.entries(headers)),
  json: async () => structuredClone(body),
  blob: async () => JSON.stringify(body),
});

const refusal = (status, code) => answer({ code, detail: `Refused: ${code}.` }, status);

export const poolOf = (...ids) => ids.map((id) => ({ id }));

export class Service {
  seat = { id: 7, etag: '"0"', pool: poolOf("a", "b", "c"), ballot: null, draft: null };
  /** The last part of each request's path, in the order in which they came. */
  asked = [];

  #failures = [];
  #gate = Promise.resolve();

  /** Have the next request fail with a status, or without one as if the network were down. */
  failNext(status, code) {
    this.#failures.push({ status, code });
  }

  /** Hold back all requests, until the function that this returns is called. */
  hold() {
    let release;
    this.#gate = new Promise((resolve) => (release = resolve));
    return release;
  }

  /** Take a ballot, which gives the seat a new ETag and retires its draft. */
  cast(ballot) {
    const etag = `"${Number(JSON.parse(this.seat.etag)) + 1}"`;
    this.seat = { ...this.seat, etag, ballot, draft: null };
  }

  /** Stands in for `fetch`. */
  fetch = async (url, { headers, body }) => {
    const route = url.split("?")[0].split("/").at(-1);
    this.asked.push(route);
    const failure = this.#failures.shift();
    await this.#gate;
    if (failure && !failure.status) throw new TypeError("Failed to fetch");
    return failure
      ? refusal(failure.status, failure.code)
      : this.#answer(route, headers["If-Match"], body && JSON.parse(body));
  };

  #answer(route, etag, body) {
    if (route === "seats") return answer({ items: [this.seat], next: null });
    if (route === "recusals") {
      this.seat = { ...this.seat, pool: this.seat.pool.filter(({ id }) => id !== body.submission) };
      return answer(this.seat);
    }
    if (etag !== this.seat.etag) return refusal(412, "stale_ballot");
    if (route === "draft") {
      this.seat = { ...this.seat, draft: body };
      return answer(body);
    }
    const ids = this.seat.pool.map(({ id }) => id);
    if (`${[...body.ranking].sort()}` !== `${ids.sort()}`) return refusal(422, "invalid");
    this.cast(body);
    // The ETag is weak, as it is behind a proxy that compresses answers.
    return answer({ receipt: "signed" }, 200, { ETag: `W/${this.seat.etag}` });
  }
}
