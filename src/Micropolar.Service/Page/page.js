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

function reveal(id) {
  for (const other of ["report", "log"]) byId(other).hidden = other !== id;
  byId(id).scrollIntoView();
}

async function openReport(job) {
  const report = await (await call(`jobs/${job.id}/files/report.html`)).text();
  const frame = byId("report");
  frame.addEventListener("load", () => frame.contentWindow.postMessage(report, "*"), { once: true });
  frame.src = `frame.html?${Date.now()}`;
  reveal("report");
}

async function openLog(job) {
  byId("log").textContent = await (await call(`jobs/${job.id}/files/log.txt`)).text();
  reveal("log");
}

async function saveResults(job) {
  const href = URL.createObjectURL(await (await call(`jobs/${job.id}/archive`)).blob());
  element("a", [], { href, download: `${job.id}.zip` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// A plain link cannot carry the token.
function link(label, job, path, withToken) {
  const onclick = (event) => {
    if (!byId("token").value) return;
    event.preventDefault();
    act(() => withToken(job));
  };
  return element("a", [label], { href: `jobs/${job.id}/${path}`, target: "_blank", onclick });
}

function progress(job) {
  if (job.command !== "run") return `${job.step} of ${job.steps} runs`;
  return job.steps > 0 ? `${job.step} of ${job.steps}` : `step ${job.step}`;
}

async function remove(job) {
  if (confirm(`Remove "${job.title}" with its results?`)) await call(`jobs/${job.id}`, { method: "DELETE" });
}

// A message has a row of its own, as wide as the table.
function rowsOf(job) {
  const button = (label, action) => element("button", [label], { onclick: () => act(() => action(job)) });
  const post = (verb) => () => call(`jobs/${job.id}/${verb}`, { method: "POST" });
  const hasBegun = job.attempts > 0;
  const actions = ["queued", "running"].includes(job.status)
    ? [button("Cancel", post("cancel"))]
    : [
        hasBegun && button("Report", openReport),
        (job.status !== "completed" || job.message) && button("Continue", post("continue")),
        button("Remove", remove),
      ].filter(Boolean);
  const links = [link("Results", job, "archive", saveResults), " ", link("Log", job, "files/log.txt", openLog)];
  const cells = [
    [job.title, element("code", [job.id])],
    [new Date(job.created).toLocaleString()],
    [job.status],
    [element("progress", [], { max: Math.max(job.steps, 1), value: job.step }), ` ${progress(job)}`],
    [String(job.attempts)],
    hasBegun ? links : [],
    actions,
  ];
  const facts = element("tr", cells.map((cell) => element("td", cell)));
  if (!job.message) return [facts];
  return [facts, element("tr", [element("td", [job.message], { colSpan: cells.length })], { className: "remark" })];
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
    const rows = JSON.parse(text).flatMap(rowsOf);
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
  for (const name of ["ranks", "set", "vary", "levels"]) {
    for (const line of byId(name).value.split("\n").filter((line) => line.trim())) body.append(name, line);
  }
  offset = 0;
  byId("submit").disabled = true;
  await act(async () => {
    const job = await (await call("jobs", { method: "POST", body })).json();
    if (job.ignored.length) say(`The job makes no use of: ${job.ignored.join(", ")}`);
  });
  byId("submit").disabled = false;
};
byId("newer").onclick = () => act(async () => (offset = Math.max(0, offset - pageSize)));
byId("older").onclick = () => act(async () => (offset += pageSize));
setInterval(refresh, 1000);
refresh();
