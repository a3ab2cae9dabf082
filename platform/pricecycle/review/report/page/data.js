// The report's data, which is packed into the page.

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

const fetchPlotly = () => unpack("plotly").then((code) => document.head.append(element("script", "", code)));

async function fillDetails(cell, line) {
  const details = await detailsOf(Number(line.dataset.series));
  if (details) await showDetails(cell, details);
  else cell.append("Its charts are left out, to keep this file small. The app and ", element("code", "", "pricecycle explain"), " cover any series.");
}

const firstToReview = document.querySelector("#review [data-series]");
if (firstToReview) toggleDetails(firstToReview);
drawFigures();
