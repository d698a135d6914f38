"use strict";

const pageSize = 20;
const byId = (id) => document.getElementById(id);
let offset = 0;
let shown = "";
let isListingError = false;

async function call(path, options = {}) {
  const token = byId("token").value;
  const response = await fetch(path, { ...options, headers: token ? { Authorization: `Bearer ${token}` } : {} });
  if (response.ok) return response;
  if (response.status === 401) {
    byId("token-label").hidden = false;
    throw new Error("Enter the service's token.");
  }
  throw new Error((await response.json().catch(() => ({}))).error ?? response.statusText);
}

function say(text, isOfListing = false) {
  byId("message").textContent = text;
  isListingError = isOfListing;
}

async function act(action) {
  say("");
  await action().catch((error) => say(error.message));
  await refresh();
}

// Text from jobs only ever becomes text nodes.
function element(tag, children, properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

async function openReport(job) {
  byId("report").srcdoc = await (await call(`jobs/${job.id}/files/report.html`)).text();
  byId("report").hidden = false;
  byId("report").scrollIntoView();
}

async function remove(job) {
  if (confirm(`Remove "${job.title}" with its results?`)) await call(`jobs/${job.id}`, { method: "DELETE" });
}

function row(job) {
  const button = (label, action) => element("button", [label], { onclick: () => act(() => action(job)) });
  const actions = ["queued", "running"].includes(job.status)
    ? [button("Cancel", () => call(`jobs/${job.id}/cancel`, { method: "POST" }))]
    : [button("Report", openReport), button("Remove", remove)];
  const cells = [
    [job.title, element("small", [job.message ?? ""])],
    [new Date(job.created).toLocaleString()],
    [job.status],
    [element("progress", [], { max: Math.max(job.steps, 1), value: job.step }), ` ${job.step} of ${job.steps}`],
    [String(job.attempts)],
    actions,
  ];
  return element("tr", cells.map((cell) => element("td", cell)), { title: job.id });
}

async function refresh() {
  try {
    const response = await call(`jobs?limit=${pageSize}&offset=${offset}`);
    const text = await response.text();
    byId("newer").disabled = offset === 0;
    byId("older").disabled = !response.headers.has("Link");
    if (isListingError) say("");
    if (text === shown) return;
    shown = text;
    const rows = JSON.parse(text).map(row);
    byId("jobs").replaceChildren(...(rows.length ? rows : [element("tr", [element("td", ["No jobs yet."])])]));
  } catch (error) {
    say(error.message, true);
  }
}

byId("submission").onsubmit = async (event) => {
  event.preventDefault();
  const body = new FormData();
  body.append("case", byId("case").files[0]);
  for (const mesh of byId("meshes").files) body.append("mesh", mesh);
  offset = 0;
  byId("submit").disabled = true;
  await act(() => call(`jobs?ranks=${byId("ranks").value}`, { method: "POST", body }));
  byId("submit").disabled = false;
};
byId("newer").onclick = () => act(async () => (offset = Math.max(0, offset - pageSize)));
byId("older").onclick = () => act(async () => (offset += pageSize));
setInterval(refresh, 1000);
refresh();
