// The admin API. Paths are relative, so the dashboard also works below a proxy's prefix.

const TOKEN = "onefold-admin-token";
const TIMEOUT_MILLIS = 20_000;

/** A call that failed. Its status is 0 when the server gave no answer. */
export class Failure extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN) !== null;
}

export function keepToken(token) {
  sessionStorage.setItem(TOKEN, token);
}

export function authorization() {
  return hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {};
}

export function get(path) {
  return call("GET", path);
}

export function post(path, body) {
  return call("POST", path, JSON.stringify(body));
}

export function put(path, body) {
  return call("PUT", path, JSON.stringify(body));
}

export function remove(path) {
  return call("DELETE", path);
}

async function call(method, path, body) {
  const headers = authorization();
  const signal = AbortSignal.timeout(TIMEOUT_MILLIS);
  let response;
  let answer;
  try {
    response = await fetch(path, { method, headers, body, signal });
    answer = await response.json();
  } catch {
    throw new Failure(0, "the server does not answer");
  }
  if (!response.ok) {
    throw new Failure(response.status, answer.error);
  }
  return answer;
}
