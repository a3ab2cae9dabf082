// The table of all series. Only one page of rows is ever in the document.

const CHOICES = ["category", "location", "reason"];
const SEARCHED = ["sku", "name", "location", "zone", "category"];
const EVIDENCE = ["none", "weak", "fair", "strong"];
const FIGURES = ["cost", "regular", "today", "price", "furthest", "change", "margin"];
const MOST_OPTIONS = 2000;

const everyRow = [...table.today.keys()];
const heads = [...document.querySelectorAll("#series [data-sort]")];
const view = { sorted: everyRow, ranked: true, rows: everyRow, page: 0 };

/** The same row as `line_cells` in parts.html. */
function lineOf(row) {
  const [cost, regular, today, price, furthest, change, margin] = FIGURES.map((column) => table[column][row]);
  const button = element("button", "", word("sku", row));
  button.type = "button";
  button.ariaExpanded = "false";
  const location = word("location", row);
  const about = [word("name", row), location && `at ${location}`, word("category", row)].filter(Boolean);
  const head = element("th", "", button, element("small", "", about.join(" · ")));
  head.scope = "row";
  const way = change > 0 ? "up" : change < 0 ? "down" : "quiet";
  const later = furthest === price ? "" : `later ${asChange(furthest / today - 1)}`;
  const rival = word("competitor", row);
  const [unit, unitPrice] = [word("unit", row), table.unit_price[row]];
  const perUnit = unit && `${fixed(unitPrice, settings.decimals + (unitPrice < 1))} per ${unit}`;
  const kind = word("price_type", row);
  const deal = kind === "regular" ? "" : `${kind} from ${asPrice(table.new_regular[row])}`;
  const [, reason, detail] = word("reason", row).match(/^(.*?)( \(.*|)$/s);
  const tags = settings.concerns.filter((_, bit) => table.concerns[row] & (1 << bit));
  if (regular !== today && kind === "regular") tags.push("Deal ends");
  const line = element(
    "tr",
    "",
    head,
    element("td", "number quiet", cost === null ? "" : asPrice(cost)),
    element("td", "number", asPrice(today), element("small", "", regular === today ? "" : `regular ${asPrice(regular)}`)),
    element("td", "number new", asPrice(price), element("small", "", deal), element("small", "", perUnit)),
    element("td", "number", element("span", way, change ? asChange(change) : "stays"), element("small", "", later)),
    element("td", "number", margin === null ? "" : `${fixed(Math.round(100 * margin), 0)}%`),
    element("td", "number rival", ...(rival ? [asPrice(table.competitor_price[row]), element("small", "", element("span", "", rival), `, index ${table.competitor_index[row]}`)] : [])),
    element("td", "wide", reason, element("span", "", detail), element("small", "", ...tags.map((tag) => element("span", "tag", tag)))),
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

/** The "at" of "SKU at location" is no part of either. */
function searchWords(text) {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  return words.some((each) => each !== "at") ? words.filter((each) => each !== "at") : words;
}

/** Whether a row has the text in any of these columns. A space on each side asks for whole words. */
function matcherOf(text, names = SEARCHED) {
  const columns = names.map((name) => {
    const column = table[name];
    column.spaced ??= column.words.map((each) => ` ${searchWords(each).join(" ")} `);
    return { codes: column.codes, found: column.spaced.map((each) => each.includes(text)) };
  });
  return (row) => columns.some(({ codes, found }) => found[codes[row]]);
}

/** As sheets.py: whole words count, and so does a product's name followed by a place's. */
function bestFirst(rows, words) {
  const tests = words.map((each) => matcherOf(` ${each} `));
  for (let cut = 1; cut < words.length; cut++) {
    const product = matcherOf(` ${words.slice(0, cut).join(" ")} `, SEARCHED.slice(0, 2));
    const place = matcherOf(` ${words.slice(cut).join(" ")} `, SEARCHED.slice(2, 4));
    tests.push((row) => product(row) && place(row));
  }
  const scores = new Map(rows.map((row) => [row, tests.filter((test) => test(row)).length]));
  return rows.sort((one, other) => scores.get(other) - scores.get(one));
}

function filter() {
  const words = searchWords(byId("search").value);
  const tests = words.map((each) => matcherOf(each));
  for (const column of CHOICES) {
    const { value } = byId(column);
    if (value) tests.push((row) => table[column].codes[row] === Number(value));
  }
  const show = byId("show").value;
  const sign = { up: 1, down: -1, stays: 0 }[show];
  if (sign !== undefined) tests.push((row) => Math.sign(table.change[row]) === sign);
  else if (show) tests.push((row) => table.concerns[row] & (1 << Number(show)));
  view.rows = view.sorted.filter((row) => tests.every((test) => test(row)));
  if (view.ranked && words.length) view.rows = bestFirst(view.rows, words);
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
  view.ranked = head === heads.at(-1) && way === firstWay;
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
    if (byId(id).ariaDisabled === "true") return;
    showPage(view.page + step);
    document.querySelector("#series tbody button").focus({ preventScroll: true });
    document.querySelector("#series table").scrollIntoView();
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
