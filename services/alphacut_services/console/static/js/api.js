// Requests to the service, with the key when there is one.

const KEY = "alphacut.key";

export const apiKey = {
  get: () => sessionStorage.getItem(KEY),
  set: (key) => sessionStorage.setItem(KEY, key),
  forget: () => sessionStorage.removeItem(KEY),
};

/** `status` is 0 when the service could not be reached. `faults` are a 422's `errors`. */
export class ApiError extends Error {
  constructor(status, detail, faults = []) {
    super(detail);
    this.status = status;
    this.faults = faults;
  }

  get isPassing() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

async function send(verb, path, { body, signal, key = apiKey.get() } = {}) {
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  if (body !== undefined && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  let response;
  try {
    response = await fetch(path, { method: verb, headers, body, signal });
  } catch (error) {
    if (signal?.aborted) throw error;
    throw new ApiError(0, "The service cannot be reached. Check that it runs, and try again.");
  }
  if (response.ok) return response;
  if (response.status === 401 && key === apiKey.get()) dispatchEvent(new Event("key-refused"));
  const error = await response.json().catch(() => ({}));
  const detail = error.detail ?? `The service answered with error ${response.status}.`;
  throw new ApiError(response.status, detail, error.errors);
}

export const get = async (path, options) => (await send("GET", path, options)).json();

export const post = async (path, body, options) =>
  (await send("POST", path, { ...options, body })).json();

export const remove = (path) => send("DELETE", path);

export const getFile = async (path) => (await send("GET", path)).blob();

export const isBusy = (job) => job.status === "queued" || job.status === "running";

const RETRY_MILLISECONDS = 2000;

/** The job once it has settled. `report(job, error)` hears of progress, and of an outage. */
export async function settled(job, signal, report) {
  while (isBusy(job)) {
    try {
      job = await get(`${job.links.self}?wait=1`, { signal });
      report(job);
    } catch (error) {
      if (!error.isPassing) throw error;
      report(job, error);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
  }
  return job;
}
