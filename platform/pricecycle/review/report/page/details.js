// The row that opens under a series: its reasons in words, its plan and its charts.

const LEFT_TOPICS = ["price", "regular", "why", "plan", "exceptions", "margin", "per_unit", "rivals"];
const MOST_STEPS = 6;

function stepsOf({ steps, price }) {
  const items = steps.slice(0, MOST_STEPS).map(([week, reason]) =>
    element("li", "", `${asDay(week)} `, element("b", "", asPrice(price[week])), " ", element("span", "quiet", reason)),
  );
  if (steps.length > MOST_STEPS) items.push(element("li", "quiet", `and ${steps.length - MOST_STEPS} more steps`));
  return element("ul", "steps", ...items);
}

function wordsOf(details) {
  const topics = Object.entries(details.words);
  if (details.steps.length > 1) topics.push(["plan", stepsOf(details)]);
  const list = (left) => {
    const chosen = topics.filter(([topic]) => LEFT_TOPICS.includes(topic) === left);
    const title = (topic) => topic[0].toUpperCase() + topic.slice(1).replace("_", " ");
    return element("dl", "terms", ...chosen.flatMap(([topic, words]) => [element("dt", "", title(topic)), element("dd", "", words)]));
  };
  return element("div", "why", list(true), list(false));
}

function figureOf(title, note) {
  const chart = element("div", "chart");
  chart.role = "img";
  chart.ariaLabel = `${title}. The text above gives its figures.`;
  return element("figure", "", element("figcaption", "", title, element("small", "", note)), chart);
}

async function showDetails(place, details) {
  const demand = figureOf("Sales against price", "The curve is for an ordinary week now. Past weeks include their season.");
  const time = figureOf("History and plan", "The shaded weeks are the plan.");
  place.append(wordsOf(details), element("div", "charts", demand, time));
  await draw(demand.lastChild, demandChart(details));
  await draw(time.lastChild, timeChart(details));
}

async function toggleDetails(line) {
  const button = line.querySelector("button");
  const wasOpen = button.ariaExpanded === "true";
  button.ariaExpanded = String(!wasOpen);
  if (wasOpen) {
    line.nextElementSibling.remove();
    return;
  }
  const cell = element("td", "");
  cell.colSpan = line.cells.length;
  cell.ariaBusy = "true";
  line.after(element("tr", "details", cell));
  await fillDetails(cell, line);
  cell.ariaBusy = null;
}

document.addEventListener("click", ({ target }) => {
  const line = target.closest("[data-series]");
  if (target.closest("a, input, label")) return;
  // A drag that selects a name to copy is not a click on its row.
  if (line && (target.closest("button") || getSelection().isCollapsed)) toggleDetails(line);
});
