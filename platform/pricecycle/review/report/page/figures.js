// What the report's and the app's scripts start with. Each joins its own into one module.
// Users' text reaches the page only as text nodes, and never reaches the charts.

const byId = (id) => document.getElementById(id);
const settings = JSON.parse(byId("settings").textContent);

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
const toEven = (value) => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : value);
const asMoney = (value, sign) => (value && Math.abs(value) < 9.995 ? fixed(value, 2, sign) : fixed(toEven(value), 0, sign));
const asChange = (share) => (Math.abs(share) < 0.0005 ? "0%" : `${fixed(100 * share, 1, "always")}%`);

/** The first day of a week of the plan. Negative weeks reach into history. */
const dayOf = (week) => new Date(Date.parse(settings.firstWeek) + week * 7 * 86400e3);

function asDay(week) {
  const [, day, month, year] = dayOf(week).toUTCString().split(" ");
  return `${Number(day)} ${month} ${year}`;
}
