// The two charts of a series. Marks differ in shape as well as in colour.

const pageStyle = getComputedStyle(document.body);
const [INK, QUIET, LINE, GREY, BLUE, AMBER, SHADE] = ["ink", "quiet", "line", "grey", "blue", "amber", "shade"].map(
  (name) => pageStyle.getPropertyValue(`--${name}`),
);
const PRICE_FORMAT = `,.${settings.decimals}f`;
const PRINTED_WIDTH = 325;
const LEAST_WIDTH = 240;

/** Plotly is large, so it is started only when a chart is first needed. */
let plotlyLoaded;
const drawn = new WeakMap();

const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const chart = target.querySelector(".chart");
    if (!target.isConnected) {
      resizes.unobserve(target);
      Plotly.purge(chart);
    } else if (!matchMedia("print").matches && fit(chart) !== chart.layout.width) {
      // Drawn anew, since a relayout leaves the legend and the marks where the old margins put them.
      draw(chart, drawn.get(chart));
    }
  }
});

function fit(chart) {
  const width = Math.max(chart.parentElement.clientWidth, LEAST_WIDTH);
  chart.style.setProperty("--print-zoom", PRINTED_WIDTH / width);
  return width;
}

async function draw(chart, figure) {
  drawn.set(chart, figure);
  // Plotly writes into what it is given.
  const { traces, layout } = structuredClone(figure);
  await (plotlyLoaded ??= fetchPlotly());
  if (!chart.isConnected) return;
  const common = {
    width: fit(chart),
    height: chart.clientHeight,
    margin: { l: 52, r: 12, t: 24, b: 64, pad: 4 },
    font: { family: pageStyle.fontFamily, size: 12, color: QUIET },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    legend: { orientation: "h", x: -0.12, y: -0.21, yanchor: "top", traceorder: "normal", font: { size: 11 }, itemclick: false, itemdoubleclick: false },
    showlegend: true,
    hoverlabel: { bgcolor: "white", bordercolor: LINE, font: { color: INK } },
    dragmode: false,
  };
  const shown = traces.filter((trace) => trace.y.some((value) => value !== null));
  await Plotly.newPlot(chart, shown, { ...common, ...layout }, { displayModeBar: false });
  resizes.observe(chart.parentElement);
}

const axis = (text, more) => ({
  title: { text, standoff: 10, font: { size: 12 } },
  gridcolor: "#1b24301a",
  zerolinecolor: GREY,
  fixedrange: true,
  automargin: true,
  separatethousands: true,
  ...more,
});

const band = (x0, x1) => ({ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, fillcolor: SHADE, line: { width: 0 }, layer: "below" });

/** One or two upright lines, each with its text above it, on top of any other shapes. */
function markedAt(marks, styleOf, ...beneath) {
  const leftmost = Math.min(...marks.map(([, x]) => x));
  return {
    shapes: [...beneath, ...marks.map(([, x]) => ({ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: styleOf(x) }))],
    annotations: marks.map(([text, x]) => ({
      text,
      x,
      xanchor: marks.length === 1 ? "center" : x === leftmost ? "right" : "left",
      y: 1,
      yref: "paper",
      yanchor: "bottom",
      showarrow: false,
      font: { color: styleOf(x).color },
    })),
  };
}

function onCurve([prices, units], price) {
  const right = prices?.findIndex((each) => each >= price);
  if (!(right > 0)) return null;
  const share = (prices[right] - price) / (prices[right] - prices[right - 1]);
  return units[right] + share * (units[right - 1] - units[right]);
}

/** The top of a scale of units on which the plan can be read, or null if every week fits that. */
function ceilingOf(pastUnits, planned) {
  const sold = pastUnits.filter((units) => units !== null).sort((one, other) => one - other);
  const top = Math.max(2 * Math.max(...planned), 1.5 * sold[Math.floor(sold.length / 2)]);
  return top > 0 && sold.at(-1) > 1.5 * top ? top : null;
}

/** A deal can sell fifty times as much as a week of the plan, and would flatten all else. */
function spikes(top, weeks, x, pastUnits) {
  const above = weeks.filter((week) => top && pastUnits[week] > top);
  return {
    name: "Above the scale",
    mode: "markers",
    x: above.map(x),
    y: above.map(() => top),
    text: above.map((week) => `${asDay(week - pastUnits.length)}: ${fixed(pastUnits[week], 0)} sold`),
    marker: { color: AMBER, symbol: "triangle-up", size: 7 },
    cliponaxis: false,
    hovertemplate: "%{text}<extra></extra>",
  };
}

const unitsScale = (top) => (top ? { range: [0, top] } : { rangemode: "tozero" });

function demandChart(details) {
  const { pastPrice, pastUnits, promo, soldOut, curve, tried, today, furthest } = details;
  const top = ceilingOf(pastUnits, [details.price[settings.newWeek], furthest].map((price) => onCurve(curve, price)));
  const kindOf = (week) => (soldOut.includes(week) ? "Sold out" : promo.includes(week) ? "Promoted" : "Week");
  const dots = (name, marker) => {
    const weeks = [...pastPrice.keys()].filter((week) => pastPrice[week] !== null && kindOf(week) === name);
    return {
      name,
      mode: "markers",
      marker: { size: 6, ...marker },
      x: weeks.map((week) => pastPrice[week]),
      y: weeks.map((week) => pastUnits[week]),
      text: weeks.map((week) => asDay(week - pastPrice.length)),
      hovertemplate: `%{text}: %{y:,} sold at %{x:${PRICE_FORMAT}}<extra></extra>`,
    };
  };
  const price = details.price[settings.newWeek];
  const marks = price === today ? [["Today and new", price]] : [["Today", today], ["New", price]];
  const styleOf = (x) => (x === price ? { color: BLUE, width: 2 } : { color: QUIET, width: 1.5, dash: "dot" });
  return {
    traces: [
      dots("Week", { color: QUIET, opacity: 0.45 }),
      dots("Promoted", { color: AMBER, symbol: "diamond-open" }),
      dots("Sold out", { color: INK, symbol: "x-thin-open" }),
      spikes(top, [...pastPrice.keys()], (week) => pastPrice[week], pastUnits),
      { name: "Curve", mode: "lines", x: curve[0] ?? [], y: curve[1] ?? [], line: { color: INK, width: 2 }, hoverinfo: "skip" },
      {
        name: "Later",
        mode: "markers",
        x: [furthest],
        y: [furthest === price ? null : onCurve(curve, furthest)],
        marker: { color: BLUE, symbol: "square", size: 8 },
        hovertemplate: `Later in the plan: %{x:${PRICE_FORMAT}}<extra></extra>`,
      },
    ],
    layout: {
      xaxis: axis("Price", { tickformat: PRICE_FORMAT, showgrid: false, nticks: 8 }),
      yaxis: axis("Units a week", { ...unitsScale(top), nticks: 6 }),
      ...markedAt(marks.map(([name, x]) => [`${name} ${asPrice(x)}`, x]), styleOf, { ...band(...tried), name: "Tried range", showlegend: true }),
    },
  };
}

function timeChart(details) {
  const { pastPrice, pastUnits, pastStock, forecast, soldOut, price, units, stock } = details;
  const start = -pastPrice.length;
  const isoDay = (week) => dayOf(week).toISOString().slice(0, 10);
  const line = (name, values, first, yaxis, style, unit) => ({
    name,
    showlegend: yaxis === "y2",
    mode: values.length > 1 ? "lines" : "markers",
    x: values.map((_, week) => isoDay(first + week)),
    y: values,
    yaxis,
    line: style,
    hovertemplate: `%{x|%-d %b %Y}: ${unit}<extra></extra>`,
  });
  const [past, plan] = [{ color: QUIET, width: 1.25 }, { color: BLUE, width: 2.5 }];
  const asStated = `%{y:${PRICE_FORMAT}}`;
  const top = ceilingOf(pastUnits, units);
  const hasStock = stock[0] !== null;
  const domains = hasStock ? [[0.72, 1], [0.32, 0.62], [0, 0.22]] : [[0.58, 1], [0, 0.46]];
  const outOfStock = pastUnits.map((sold, week) => (soldOut.includes(week) ? sold : null));
  return {
    traces: [
      { ...line("History", [...pastPrice, price[0]], start, "y", { ...past, shape: "hv" }, asStated), connectgaps: true },
      line("Plan", [...price, price.at(-1)], 0, "y", { ...plan, shape: "hv" }, asStated),
      line("History", pastUnits, start, "y2", past, "%{y:,} sold"),
      line("Plan", units, 0, "y2", plan, "%{y:,.1f} expected"),
      {
        ...line("Earlier forecast", forecast, -forecast.length, "y2", {}, "%{y:,.1f} forecast"),
        mode: "markers",
        marker: { color: BLUE, symbol: "circle-open", size: 6 },
      },
      {
        ...line("Sold out", outOfStock, start, "y2", {}, "sold out"),
        mode: "markers",
        marker: { color: INK, symbol: "x-thin-open", size: 6 },
      },
      { ...spikes(top, [...pastUnits.keys()], (week) => isoDay(start + week), pastUnits), yaxis: "y2" },
      // A week's closing stock is the next one's opening stock.
      line("History", pastStock, start + 1, "y3", past, "%{y:,} in stock"),
      line("Plan", stock, 0, "y3", plan, "%{y:,.0f} in stock"),
    ],
    layout: {
      xaxis: axis("", { type: "date", showgrid: false, anchor: hasStock ? "y3" : "y2", nticks: 7 }),
      yaxis: axis("Price", { domain: domains[0], tickformat: PRICE_FORMAT, nticks: hasStock ? 4 : 5 }),
      yaxis2: axis("Units", { domain: domains[1], ...unitsScale(top), nticks: 4 }),
      ...(hasStock && { yaxis3: axis("Stock", { domain: domains[2], rangemode: "tozero", nticks: 3 }) }),
      shapes: [band(isoDay(0), isoDay(price.length))],
    },
  };
}

// The charts of a whole run. Each element holds a list of figures, and a list beside it may choose one.

function levelChart({ level, gain, today, plan }) {
  const marks = Math.abs(plan - today) < 0.0005 ? [["Today and the plan", plan]] : [["Today", today], ["The plan's end", plan]];
  const styleOf = (x) => (x === plan ? { color: BLUE, width: 2 } : { color: QUIET, width: 1.5, dash: "dot" });
  return {
    traces: [{ x: level, y: gain, mode: "lines", line: { color: INK, width: 2 }, hovertemplate: "%{y:+,.0f} at %{x:+.1%}<extra></extra>" }],
    layout: {
      showlegend: false,
      margin: { l: 52, r: 12, t: 24, b: 44 },
      xaxis: axis("Price level, against base prices", { tickformat: "+.0%", showgrid: false, zeroline: false }),
      yaxis: axis("Gain over the plan", { nticks: 6 }),
      ...markedAt(marks.map(([name, x]) => [`${name} ${asChange(x)}`, x]), styleOf),
    },
  };
}

function weeksChart(weeks) {
  const dots = (used, marker) => {
    const own = weeks.filter((week) => week.used === used && week.change !== null);
    return {
      name: used ? "Counts" : "Left out",
      mode: "markers",
      marker: { size: 7, ...marker },
      x: own.map(({ week }) => week),
      y: own.map(({ change }) => change),
      error_y: { array: own.map(({ change, high }) => high - change), color: GREY, width: 0 },
      hovertemplate: "%{x|%-d %b %Y}: %{y:+.1%}<extra></extra>",
    };
  };
  return {
    traces: [dots(true, { color: BLUE }), dots(false, { color: QUIET, symbol: "circle-open" })],
    layout: {
      margin: { l: 44, r: 16, t: 8, b: 48, pad: 4 },
      legend: { orientation: "h", y: -0.2, font: { size: 11 }, itemclick: false, itemdoubleclick: false },
      xaxis: axis("", { type: "date", tickformat: "%-d %b", showgrid: false, nticks: 6 }),
      yaxis: axis("", { tickformat: "+.0%", rangemode: "tozero", nticks: 7, zerolinecolor: QUIET }),
    },
  };
}

async function drawFigures() {
  for (const chart of document.querySelectorAll("[data-chart]")) {
    const [figures, make] = [JSON.parse(chart.dataset.figures), { level: levelChart, weeks: weeksChart }[chart.dataset.chart]];
    const chooser = document.querySelector(`[data-chooses="${chart.id}"]`);
    chooser?.addEventListener("change", () => draw(chart, make(figures[chooser.value])));
    await draw(chart, make(figures[chooser?.value ?? 0]));
  }
}
