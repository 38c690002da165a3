// The public API, as the holder of the link in the address bar.
// The token is in the fragment, which a browser sends to no server.

const link = new URLSearchParams(location.hash.slice(1));
addEventListener("hashchange", () => location.reload());

export const roundId = link.get("round");
export const hasLink = Boolean(roundId && link.get("token"));

/** Resolves to the Response. Rejects with an Error that has the refusal's `code`. */
export async function call(method, path, body, headers = {}) {
  let response;
  try {
    response = await fetch(`v1/rounds/${encodeURIComponent(roundId)}${path}`, {
      method,
      headers: { Authorization: `Bearer ${link.get("token")}`, ...headers },
      body: body && JSON.stringify(body),
    });
  } catch {
    throw new Error("The service can't be reached. Check your connection, and try again.");
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const message = problem.detail ?? `The service answered ${response.status}. Try again shortly.`;
  throw Object.assign(new Error(message), { code: problem.code });
}

export const get = async (path) => (await call("GET", path)).json();

/** A list's items, page after page, until there are `most`. */
export async function all(path, query = {}, most = Infinity) {
  const items = [];
  for (let after = {}; after && items.length < most;) {
    const page = await get(`${path}?${new URLSearchParams({ limit: 1000, ...query, ...after })}`);
    items.push(...page.items);
    after = page.next && { after: page.next };
  }
  return items;
}
