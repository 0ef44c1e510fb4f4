// Conveniences. Every page works without them.

for (const time of document.querySelectorAll("time")) {
  time.textContent = new Date(time.dateTime).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

// Browsers offer the clipboard only on HTTPS and localhost.
for (const button of navigator.clipboard ? document.querySelectorAll("[data-copy]") : []) {
  const [text, words] = [button.dataset.copy, button.textContent];
  button.hidden = false;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(text.startsWith("/") ? location.origin + text : text);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = words), 1500);
  });
}

// A second click while the first is being answered would make a second report.
for (const form of document.querySelectorAll("form[method=post]")) {
  form.addEventListener("submit", (event) => {
    if (form.ariaBusy === "true") return event.preventDefault();
    form.ariaBusy = "true";
    setTimeout(() => (form.ariaBusy = null), 10_000);
  });
  addEventListener("pageshow", () => (form.ariaBusy = null));
}

const drop = document.querySelector(".drop");
if (drop) {
  const input = drop.querySelector("input");
  const carriesFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    drop.classList.add("over");
  });
  addEventListener("dragleave", () => drop.classList.remove("over"));
  addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.form.requestSubmit();
  });
}

const watched = document.querySelector("[data-job]");
async function follow() {
  try {
    const reply = await fetch(watched.dataset.job);
    const job = await reply.json();
    if (job.finished_at || [401, 404].includes(reply.status)) return location.reload();
    const [stage, words] = [watched.querySelector("#stage"), job.stage ?? "Waiting in the queue"];
    if (stage.textContent !== words) stage.textContent = words;
    watched.querySelector("progress").value = job.progress ?? 0;
  } catch {
    // The server may be restarting; the job outlives that.
  }
  setTimeout(follow, 700);
}
if (watched) follow();
