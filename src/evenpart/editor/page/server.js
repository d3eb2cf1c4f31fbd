// Requests to the editor's own server, each with the token.

const token = new URLSearchParams(location.search).get("token");
const GONE = "The editor has stopped, so that was not done. Your earlier work is on disk: " +
  "run the same command again, and open the address that it prints.";

export class Refusal extends Error {
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

/** With a body it is a POST. */
export async function request(path, body) {
  const headers = { "Content-Type": "application/json" };
  const how = body ? { method: "POST", headers, body: JSON.stringify(body) } : {};
  const response = await fetch(`/${path}?token=${token}`, how).catch(() => null);
  // The server may also stop in the midst of its answer.
  const data = await response?.arrayBuffer().catch(() => null);
  if (!data || response.status === 403) throw new Refusal(GONE);
  const whole = new Response(data, response);
  if (!whole.ok) throw new Refusal(await whole.text(), whole.status);
  return whole;
}

export const ask = async (name, body = {}) => (await request(`api/${name}`, body)).json();

export const fetchArray = async (name, Kind) =>
  new Kind(await (await request(`arrays/${name}`)).arrayBuffer());

/** Corners as x, y, x, y; where each path ends among them; and the unit that it belongs to. */
export async function fetchPaths(name) {
  const [xy, ends, owners] = await Promise.all([
    fetchArray(`${name}.xy`, Float32Array),
    fetchArray(`${name}.ends`, Int32Array),
    fetchArray(`${name}.owners`, Int32Array),
  ]);
  return { xy, ends, owners };
}

export function decode(base64, Kind = Int32Array) {
  if (Uint8Array.fromBase64) return new Kind(Uint8Array.fromBase64(base64).buffer);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Kind(bytes.buffer);
}
