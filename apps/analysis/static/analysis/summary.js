// Draws each muscle's card as it arrives.

import { axis, draw, faded, plain, token } from "../charts.js";
import { DETECTORS, marker } from "./shared.js";

const RASTER_PX = 130;

function envelopeTraces({ percent: x, envelope: { mean, sd } }, unit) {
  const edge = (sign) => ({ x, y: mean.map((value, i) => value + sign * sd[i]), mode: "lines", line: { width: 0 }, hoverinfo: "skip" });
  const band = sd ? [edge(-1), { ...edge(1), fill: "tonexty", fillcolor: faded(token("signal"), 0.15) }] : [];
  return [...band, { x, y: mean, mode: "lines", line: { color: token("signal"), width: 2 }, hovertemplate: `%{x} %: %{y:.4g} ${unit}<extra></extra>` }];
}

const shareTrace = (x, activity, { name, colour }) => ({
  x,
  y: activity.active_share.map((share) => 100 * share),
  yaxis: "y2",
  mode: "lines",
  line: { color: colour, width: 1.5 },
  fill: name === "A" ? "tozeroy" : "none",
  fillcolor: faded(colour, 0.18),
  hovertemplate: `${name} at %{x} %: active in %{y:.0f} % of strides<extra></extra>`,
});

const strideKey = (row) => `${row.trial} ${row.start_s}`;

/** One line with a break after each burst, which stays quick with thousands of strides. B is a thinner line over A. */
function rasterTrace(activity, { name, colour }, rows) {
  const points = activity.raster.flatMap((row) =>
    row.bursts_percent.flatMap(([onset, offset]) => [onset, (onset + offset) / 2, offset, null].map((x) => ({ x, row }))),
  );
  const width = Math.min(14, (0.8 * RASTER_PX) / rows.size) * (name === "A" ? 1 : 0.35);
  return {
    x: points.map(({ x }) => x),
    y: points.map(({ row }) => rows.get(strideKey(row))),
    customdata: points.map(({ row }) => [row.trial, row.signal, (row.start_s + row.end_s) / 2]),
    yaxis: "y3",
    mode: "lines",
    line: { color: colour, width: Math.max(width, 0.3), simplify: false },
    hovertemplate: `${name}, stride %{y} at %{customdata[2]:.1f} s: %{x:.0f} %<extra></extra>`,
  };
}

function openStride(node, [trial, signal, at]) {
  location.assign(`${node.dataset.strideUrl.replace("/0/", `/${trial}/`)}?${new URLSearchParams({ signal, at: at.toFixed(3) })}`);
}

async function show(node) {
  const muscle = JSON.parse(node.nextElementSibling.textContent);
  const unit = plain(muscle.unit || "a.u.");
  const marked = DETECTORS.map((detector) => [muscle[detector.name.toLowerCase()], detector]).filter(([activity]) => activity);
  const keys = new Set(marked.flatMap(([activity]) => activity.raster.map(strideKey)));
  const rows = new Map([...keys].map((key, index) => [key, index + 1]));
  const traces = [
    ...envelopeTraces(muscle, unit),
    ...marked.flatMap(([activity, detector]) => [shareTrace(muscle.percent, activity, detector), rasterTrace(activity, detector, rows)]),
  ];
  const fixed = (title, more) => axis(title, { fixedrange: true, ...more });
  await draw(node, traces, {
    showlegend: false,
    margin: { t: 4, r: 14, b: 40, l: 56 },
    hoverdistance: 60,
    xaxis: fixed("Gait cycle (%)", { range: [0, 100], dtick: 20, zeroline: false, anchor: marked.length ? "y3" : "y" }),
    yaxis: fixed(`Envelope (${unit})`, { domain: marked.length ? [0.66, 1] : [0, 1], rangemode: "nonnegative" }),
    yaxis2: fixed("Active (%)", { domain: [0.4, 0.61], range: [0, 104], dtick: 50 }),
    yaxis3: fixed("Stride", { domain: [0, 0.35], range: [rows.size + 0.5, 0.5], showgrid: false, dtick: rows.size < 8 ? 1 : undefined }),
    shapes: [marker(muscle.toe_off_percent)],
  });
  node.on("plotly_click", ({ points: [point] }) => point.customdata && openStride(node, point.customdata));
}

const showNew = () => document.querySelectorAll(".cycle:not(.js-plotly-plot)").forEach(show);
document.addEventListener("htmx:afterSettle", showNew);
showNew();
