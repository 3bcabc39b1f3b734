// Talking to the server. Every address begins with the token, as this module's own does.

const ROOT = new URL("..", import.meta.url);

export class Unreachable extends Error {
  constructor() {
    super("The workbench does not answer. If it was closed, start it again on this port, and open the address that it prints.");
  }
}

export function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
  return new URL(given.length ? `${path}?${new URLSearchParams(given)}` : path, ROOT).href;
}

async function call(url, options) {
  const response = await fetch(url, options).catch(() => null);
  if (!response || response.status === 403) throw new Unreachable();
  if (response.ok) return response.headers.get("Content-Type") === "application/json" ? response.json() : response.blob();
  const answer = await response.json().catch(() => ({}));
  const message = answer.error ?? `The workbench met a fault (${response.status}). Its terminal says more.`;
  throw Object.assign(new Error(message), { isConflict: response.status === 409, wantsEra: answer.wantsEra });
}

export const get = (path, query) => call(address(`api/${path}`, query));

export const post = (path, body = {}) =>
  call(address(`api/${path}`), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });

/** Hand the browser what a request gives, as a file of this `name`. */
export async function download(path, body, name) {
  const href = URL.createObjectURL(await post(path, body));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
