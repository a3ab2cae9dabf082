// The page's data, and how it is written. The scripts are joined into one module, this one first.
// Users' text reaches the page only as text nodes, and never reaches the charts.

const byId = (id) => document.getElementById(id);
const settings = JSON.parse(byId("settings").textContent);

async function unpack(id) {
  const raw = atob(byId(id).textContent);
  const bytes = new Uint8Array(raw.length);
  for (let index = 0; index < raw.length; index++) bytes[index] = raw.charCodeAt(index);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).text();
}

const table = JSON.parse(await unpack("table"));
table.change = table.price.map((price, row) => price / table.today[row] - 1);
const word = (column, row) => table[column].words[table[column].codes[row]];

const chunks = new Map();

/** Null for a series whose details were left out. */
async function detailsOf(row) {
  const id = `details-${Math.floor(row / settings.chunk)}`;
  if (!byId(id)) return null;
  if (!chunks.has(id)) chunks.set(id, unpack(id).then(JSON.parse));
  return (await chunks.get(id))[row % settings.chunk];
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// These match figures.py.
const fixed = (value, digits, signDisplay = "negative") =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay });
const asPrice = (value) => fixed(value, settings.decimals);
const asMoney = (value, sign) => fixed(value, value && Math.abs(value) < 9.995 ? 2 : 0, sign);
const asChange = (share) => (Math.abs(share) < 0.0005 ? "0%" : `${fixed(100 * share, 1, "always")}%`);

/** The first day of a week of the plan. Negative weeks reach into history. */
const dayOf = (week) => new Date(Date.parse(settings.firstWeek) + week * 7 * 86400e3);

function asDay(week) {
  const [, day, month, year] = dayOf(week).toUTCString().split(" ");
  return `${Number(day)} ${month} ${year}`;
}
