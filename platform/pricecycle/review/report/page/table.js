// The table of all series. Only one page of rows is ever in the document.

const CHOICES = ["category", "location", "reason"];
const SEARCHED = ["sku", "name", "location", "category"];
const EVIDENCE = ["none", "weak", "fair", "strong"];
const MOST_OPTIONS = 2000;

const everyRow = [...table.today.keys()];
const heads = [...document.querySelectorAll("#series [data-sort]")];
const view = { sorted: everyRow, rows: everyRow, page: 0 };

/** The same row as `series_row` in parts.html. */
function lineOf(row) {
  const [today, price, furthest, change] = ["today", "price", "furthest", "change"].map((column) => table[column][row]);
  const button = element("button", "", word("sku", row));
  button.type = "button";
  button.ariaExpanded = "false";
  const location = word("location", row);
  const about = [word("name", row), location && `at ${location}`, word("category", row)].filter(Boolean);
  const head = element("th", "", button, element("small", "", about.join(" · ")));
  head.scope = "row";
  const way = change > 0 ? "up" : change < 0 ? "down" : "quiet";
  const later = furthest === price ? "" : `later ${asChange(furthest / today - 1)}`;
  const tags = settings.concerns.filter((_, bit) => table.concerns[row] & (1 << bit));
  const line = element(
    "tr",
    "",
    head,
    element("td", "number", asPrice(today)),
    element("td", "number new", asPrice(price)),
    element("td", "number", element("span", way, change ? asChange(change) : "stays"), element("small", "", later)),
    element("td", "", word("reason", row), element("small", "", ...tags.map((tag) => element("span", "tag", tag)))),
    element("td", "", element("span", `evidence ${word("evidence", row)}`, word("evidence", row))),
    element("td", "number", asMoney(table.gain[row], "exceptZero")),
    element("td", "number", asMoney(table.stake[row])),
  );
  line.dataset.series = row;
  return line;
}

function showPage(page) {
  const count = view.rows.length;
  const first = page * settings.page;
  const rows = view.rows.slice(first, first + settings.page);
  view.page = page;
  document.querySelector("#series tbody").replaceChildren(...rows.map(lineOf));
  // On paper, this line is all that tells of the filters.
  const chosen = ["show", ...CHOICES].filter((id) => byId(id).value).map((id) => byId(id).selectedOptions[0].text);
  const asked = [byId("search").value.trim(), ...chosen].filter(Boolean).join(" · ");
  const whose = asked ? `series that match: ${asked}` : "series";
  byId("shown").textContent = count
    ? `${fixed(first + 1, 0)} to ${fixed(first + rows.length, 0)} of ${fixed(count, 0)} ${whose}`
    : "No series matches.";
  // A disabled button would drop the keyboard's focus.
  byId("previous").ariaDisabled = String(page === 0);
  byId("next").ariaDisabled = String(first + rows.length >= count);
  byId("previous").hidden = byId("next").hidden = count <= settings.page;
}

/** Each word of a search may be found in any of the columns. */
function matcherOf(text) {
  const columns = SEARCHED.map((name) => {
    const column = table[name];
    column.lowered ??= column.words.map((each) => each.toLowerCase());
    return { codes: column.codes, found: column.lowered.map((each) => each.includes(text)) };
  });
  return (row) => columns.some(({ codes, found }) => found[codes[row]]);
}

function filter() {
  const tests = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean).map(matcherOf);
  for (const column of CHOICES) {
    const { value } = byId(column);
    if (value) tests.push((row) => table[column].codes[row] === Number(value));
  }
  const show = byId("show").value;
  const sign = { up: 1, down: -1, stays: 0 }[show];
  if (sign !== undefined) tests.push((row) => Math.sign(table.change[row]) === sign);
  else if (show) tests.push((row) => table.concerns[row] & (1 << Number(show)));
  view.rows = view.sorted.filter((row) => tests.every((test) => test(row)));
  showPage(0);
}

function sortKeys(column) {
  if (column === "evidence") return everyRow.map((row) => EVIDENCE.indexOf(word(column, row)));
  if (column !== "sku") return table[column].codes ?? table[column];
  return everyRow.map((row) => table.sku.codes[row] * table.location.words.length + table.location.codes[row]);
}

function sortBy(head) {
  const firstWay = head.classList.contains("number") ? "descending" : "ascending";
  const way = { ascending: "descending", descending: "ascending" }[head.ariaSort] ?? firstWay;
  for (const other of heads) other.ariaSort = other === head ? way : null;
  const [keys, sign] = [sortKeys(head.dataset.sort), way === "ascending" ? 1 : -1];
  view.sorted = [...everyRow].sort((one, other) => sign * (keys[one] - keys[other]));
  filter();
}

for (const head of heads) {
  const button = element("button", "", head.textContent);
  button.addEventListener("click", () => sortBy(head));
  head.replaceChildren(button);
}

for (const column of CHOICES) {
  const { words } = table[column];
  const useful = words.length > 1 && words.length <= MOST_OPTIONS;
  byId(column).parentElement.hidden = !useful;
  if (useful) byId(column).append(...words.map((each, code) => new Option(each || "(none)", code)));
}

for (const [id, step] of [["previous", -1], ["next", 1]]) {
  byId(id).addEventListener("click", () => {
    if (byId(id).ariaDisabled !== "true") showPage(view.page + step);
  });
}

for (const chip of document.querySelectorAll("[data-show]")) {
  chip.addEventListener("click", () => {
    for (const id of ["search", ...CHOICES]) byId(id).value = "";
    byId("show").value = chip.dataset.show;
    filter();
  });
}

const filters = document.querySelector(".filters");
filters.addEventListener("input", filter);
filters.hidden = false;
sortBy(heads.at(-1));
