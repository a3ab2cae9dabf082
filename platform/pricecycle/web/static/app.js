// The app's own script. Every form also works without it.

const FROM_SCRIPT = { "X-Pricecycle": "script" };
const LIVE_MS = 700;
const NEWS_MS = 10_000;
const TYPING_MS = 350;
const UNREACHABLE = "The server cannot be reached. What you entered is still here: try again.";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const noticeOf = (text) => element("div", "notice is-error", element("div", "", text));

/** Puts the server's HTML, in which it has escaped all users' text, into an element. */
function place(where, html) {
  where.innerHTML = html;
  return enliven(where);
}

async function ask(url, options = {}) {
  const answer = await fetch(url, { headers: FROM_SCRIPT, ...options });
  return { ok: answer.ok && !answer.headers.has("Pricecycle-Status"), text: await answer.text() };
}

function enliven(within) {
  for (const time of all("time", within)) {
    const parts = { day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit" };
    time.title = time.textContent;
    time.textContent = new Date(time.dateTime).toLocaleString("en-GB", parts);
  }
  return Promise.all(all("[data-details]", within).map((each) => showDetails(each, JSON.parse(each.dataset.details))));
}

function fetchPlotly() {
  const script = element("script", "");
  script.src = `/static/plotly.js?${document.body.dataset.release}`;
  document.head.append(script);
  return new Promise((resolve) => script.addEventListener("load", resolve));
}

async function fillDetails(cell, line) {
  const answer = await ask(line.dataset.series).catch(() => null);
  if (answer) await place(cell, answer.text);
  else cell.append(noticeOf(UNREACHABLE));
}

// A form is sent from here, so that an error shows beside it and nothing that was typed is lost.

function faultOf(form) {
  return form.querySelector(".fault") ?? form.appendChild(element("div", "fault"));
}

function bodyOf(form, ...buttons) {
  const data = new FormData(form);
  for (const button of buttons) if (button?.name) data.set(button.name, button.value);
  return form.enctype === "multipart/form-data" ? data : new URLSearchParams(data);
}

const lastPressed = new WeakMap();

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  event.preventDefault();
  // "Do it anyway" repeats the button that was refused.
  const pressed = event.submitter?.name === "force" ? lastPressed.get(form) : event.submitter;
  const question = pressed?.dataset.confirm ?? form.dataset.confirm;
  if (form.ariaBusy || (question && !confirm(question))) return;
  lastPressed.set(form, pressed);
  form.ariaBusy = "true";
  const url = pressed?.getAttribute("formaction") ?? form.getAttribute("action");
  const answer = await ask(url, { method: "POST", body: bodyOf(form, pressed, event.submitter) }).catch(() => null);
  const location = answer?.ok && JSON.parse(answer.text).location;
  if (location) return goTo(location, form);
  form.ariaBusy = null;
  if (answer) place(faultOf(form), answer.text);
  else faultOf(form).replaceChildren(noticeOf(UNREACHABLE));
  faultOf(form).scrollIntoView({ block: "nearest" });
});

function goTo(address, form) {
  rememberPlace(form);
  const next = new URL(address, location);
  if (next.pathname + next.search === location.pathname + location.search) location.reload();
  else location.assign(next);
}

// The browser may restore a page as it was left.
addEventListener("pageshow", () => all("form").forEach((form) => (form.ariaBusy = null)));

// A decision loads the list anew, and whoever works down it must not lose their place.

const NOTICE_MS = 7000;

function rememberPlace(form) {
  const line = form.closest("tr.details")?.previousElementSibling ?? (form.id === "selection" && all("[data-name]:has(:checked)").at(-1));
  if (!line) return;
  const at = { name: line.dataset.name, index: all("[data-name]").indexOf(line), top: line.getBoundingClientRect().top };
  sessionStorage.setItem("place", JSON.stringify(at));
}

function returnToPlace(lines) {
  const at = JSON.parse(sessionStorage.getItem("place"));
  const flashes = document.querySelector(".flashes");
  sessionStorage.removeItem("place");
  if (!at || !flashes.querySelector(".is-done")) return;
  flashes.classList.add("floating");
  const dismiss = () => flashes.replaceChildren();
  flashes.addEventListener("click", dismiss);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && dismiss());
  if (flashes.children.length === 1) setTimeout(dismiss, NOTICE_MS);
  lines.find((line) => line.dataset.name === at.name)?.classList.add("decided");
  // The line itself may have moved far, and the next one to review now stands in its place.
  const line = lines[Math.min(at.index, lines.length - 1)];
  history.scrollRestoration = "manual";
  scrollBy(0, line.getBoundingClientRect().top - Math.min(Math.max(at.top, 96), innerHeight / 2));
  line.querySelector("button").focus({ preventScroll: true });
}

// What a typed price would do

const previews = new WeakMap();

function preview(form) {
  const price = form.querySelector("[data-preview]");
  const shown = form.querySelector(".preview");
  const turn = setTimeout(async () => {
    const answer = await ask(price.dataset.preview, { method: "POST", body: bodyOf(form) }).catch(() => null);
    if (previews.get(form) !== turn) return;
    shown.classList.remove("stale");
    if (answer) place(shown, answer.text);
    else shown.replaceChildren(noticeOf(UNREACHABLE));
  }, TYPING_MS);
  clearTimeout(previews.get(form));
  previews.set(form, turn);
  faultOf(form).replaceChildren();
  shown.classList.add("stale");
  // Leave to break a rule was given for another price.
  for (const force of all("[name=force]", shown)) force.checked = false;
  if (!/^\d+([.,]\d+)?$/.test(price.value.trim()) || !parseFloat(price.value.replace(",", "."))) clearTimeout(turn);
}

document.addEventListener("input", ({ target }) => {
  if (target.matches(".decide :is([name=price], [name=week])")) preview(target.form);
  if (target.matches("[data-narrows]")) {
    const typed = target.value.trim().toLowerCase();
    for (const tick of all(".tick", target.parentElement)) tick.hidden = !tick.textContent.toLowerCase().includes(typed);
  }
});

// Selecting lines

function countSelected() {
  const boxes = all("[name=line][type=checkbox]");
  const count = boxes.filter((box) => box.checked).length;
  byId("selected").textContent = `${count} selected`;
  byId("selection").hidden = !count;
  Object.assign(byId("every-line"), { checked: count === boxes.length, indeterminate: count && count < boxes.length });
}

// Arrow keys step through a list's choices, and must not load a page for each.
let byPointer = false;
for (const kind of ["pointerdown", "keydown"]) document.addEventListener(kind, () => (byPointer = kind === "pointerdown"));

document.addEventListener("change", ({ target }) => {
  if (target.id === "every-line") for (const box of all("[name=line][type=checkbox]")) box.checked = target.checked;
  if (target.matches("#every-line, [name=line]")) countSelected();
  if (target.matches(".filters select") && byPointer) target.form.requestSubmit();
  if (target.dataset.mostBytes) {
    const most = Number(target.dataset.mostBytes);
    const size = [...target.files].reduce((sum, file) => sum + file.size, 0);
    target.setCustomValidity(size > most ? `That is larger than the limit of ${most / 2 ** 20} MB.` : "");
    target.reportValidity();
  }
});

// Buttons that open a form, and links that the server cannot finish

document.addEventListener("click", (event) => {
  const { target } = event;
  for (const open of all(".opener[open]")) if (!open.contains(target)) open.open = false;
  if (target.matches(".secret")) target.select();
  if (target.matches("[data-copy]")) {
    // The newer clipboard API is missing on a page that is not served by HTTPS.
    target.previousElementSibling.select();
    if (document.execCommand("copy")) target.textContent = "Copied";
  }
  if (target.matches("[data-back]") && history.length > 1) {
    event.preventDefault();
    history.back();
  }
  if (target.matches("[data-same-view]")) {
    target.href = location.href.replace(/\/runs\/\w+/, target.pathname.match(/\/runs\/\d+/)[0]);
  }
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (key === "Enter" && target.matches("[data-narrows]")) event.preventDefault();
  if (key === "Enter" && target.matches("#every-line, [name=line]")) {
    event.preventDefault();
    byId("selection").querySelector(".primary").focus();
  }
  const open = key === "Escape" && document.querySelector(".opener[open]");
  if (!open) return;
  open.open = false;
  open.querySelector("summary").focus();
});

// The rules' editor

function startEditor(editor) {
  const [gutter, text] = editor.children;
  const number = () => {
    const count = text.value.split("\n").length;
    gutter.textContent = Array.from({ length: count + 1 }, (_, line) => line + 1).join("\n");
  };
  const add = (block) => {
    text.value = `${text.value.trimEnd()}\n\n${block}\n`;
    number();
    text.focus();
    text.scrollTop = text.scrollHeight;
  };
  number();
  text.addEventListener("input", number);
  text.addEventListener("scroll", () => (gutter.scrollTop = text.scrollTop));
  for (const button of all("[data-insert]")) button.addEventListener("click", () => add(button.dataset.insert));
  const line = Number(editor.dataset.line);
  if (!line) return;
  const start = text.value.split("\n").slice(0, line - 1).join("\n").length + (line > 1);
  text.setSelectionRange(start, start);
  text.focus({ preventScroll: true });
  text.scrollTop = (line - 6) * parseFloat(getComputedStyle(text).lineHeight);
}

// Pages that wait, and what others do meanwhile

async function follow(live) {
  const answer = await fetch(location.href, { redirect: "manual", headers: { "X-Pricecycle-Peek": "1" } }).catch(() => null);
  const page = answer && new DOMParser().parseFromString(await answer.text(), "text/html");
  const fresh = page?.querySelector("[data-live]");
  if (answer && !fresh) return location.replace(location.href.split("#")[0]);
  if (fresh && fresh.innerHTML !== live.innerHTML) live.replaceChildren(...fresh.childNodes);
  setTimeout(follow, answer ? LIVE_MS : 5 * LIVE_MS, live);
}

async function hearNews() {
  const news = document.querySelector("[data-news]");
  const answer = !document.hidden && (await ask(news.dataset.news).catch(() => null));
  if (answer?.ok && !answer.text.includes(`data-state="${news.dataset.state}"`)) place(news.parentElement, answer.text);
}

enliven(document);
drawFigures();
if (byId("selection")) countSelected();
if (document.querySelector("[data-name]")) returnToPlace(all("[data-name]"));
if (document.querySelector("[data-news]")) setInterval(hearNews, NEWS_MS);
all("[data-own-zone]").forEach((field) => (field.value = Intl.DateTimeFormat().resolvedOptions().timeZone));
all(".editor").forEach(startEditor);
all("[data-live]").forEach((live) => setTimeout(follow, LIVE_MS, live));
all("[data-at-once]").forEach((link) => link.click());
all("[data-load]").forEach((part) => ask(part.dataset.load).then(({ text }) => place(part, text), () => {}));
