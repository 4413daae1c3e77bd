// Throughput, latency and space, from the samples that the server keeps.

import { byId, element, setText } from "./dom.js";
import { bytes, clock, duration } from "./format.js";
import uPlot from "./uplot.js";

const HEIGHT = 150;
const FONT = "11px system-ui, sans-serif";
const TIME_STEPS_SECONDS = [5, 10, 30, 60, 120, 300, 600, 900, 1800];

/** From zero, in steps that are round in KiB, MiB and so on. */
const SIZES = {
  scale: { range: (_, min, max) => [0, Math.max(4096, 1.1 * max)] },
  axis: { incrs: Array.from({ length: 60 }, (_, power) => 2 ** power) },
};

/** Logarithmic: a small read takes a millisecond, and a large upload minutes. */
const LATENCIES = {
  scale: {
    distr: 3,
    range: (_, min, max) => [
      10 ** Math.floor(Math.log10(Math.min(min || 1, 0.001))),
      10 ** Math.ceil(Math.log10(Math.max(max, 0.1))),
    ],
  },
  axis: { splits: (_, axis, min, max) => powersOfTen(min, max), filter: (_, ticks) => ticks },
};

const CHARTS = [
  {
    id: "throughput-chart",
    format: (value) => `${bytes(value)}/s`,
    y: SIZES,
    idle: "No traffic lately.",
    series: [
      { label: "In", field: "bytesReceivedPerSecond", colour: "--disk" },
      { label: "Out", field: "bytesSentPerSecond", colour: "--dedup" },
    ],
  },
  {
    id: "latency-chart",
    format: duration,
    y: LATENCIES,
    idle: "No requests lately.",
    series: [
      { label: "Median", field: "medianSeconds", colour: "--disk" },
      { label: "99th percentile", field: "p99Seconds", colour: "--zstd" },
    ],
  },
  {
    id: "space-chart",
    format: bytes,
    y: SIZES,
    idle: "Nothing to show yet.",
    series: [
      { label: "Users", field: "logicalBytes", colour: "--quiet" },
      { label: "Deduped", field: "storedBytes", colour: "--dedup" },
      { label: "Disk", field: "diskBytes", colour: "--disk" },
    ],
  },
];

const plots = new Map();

export function showActivity(samples) {
  const times = samples.map((sample) => Date.parse(sample.at) / 1000);
  for (const chart of CHARTS) {
    if (!plots.has(chart)) {
      plots.set(chart, create(chart));
    }
    const lines = chart.series.map(({ field }) => samples.map((sample) => sample[field] ?? null));
    plots.get(chart).setData([times, ...lines]);
    const busy = samples.length > 1 && lines.some((line) => line.some((value) => value > 0));
    setText(byId(chart.id).querySelector(".idle"), busy ? "" : chart.idle);
  }
}

/** A function, so that a change between light and dark needs only a redraw. */
function colour(name, opacity = "") {
  return () => getComputedStyle(document.documentElement).getPropertyValue(name).trim() + opacity;
}

function create(chart) {
  const box = byId(chart.id);
  const axis = { font: FONT, stroke: colour("--quiet"), ticks: { show: false } };
  const plot = new uPlot(
    {
      width: box.clientWidth,
      height: HEIGHT,
      padding: [8, 24, 0, 0],
      cursor: { y: false, drag: { x: false } },
      legend: { markers: { width: 0, fill: (_, i) => `var(${chart.series[i - 1].colour})` } },
      scales: { y: chart.y.scale },
      axes: [
        { ...axis, size: 26, space: 64, incrs: TIME_STEPS_SECONDS, grid: { show: false }, values: timeLabels },
        {
          ...axis,
          size: 68,
          space: 28,
          grid: { stroke: colour("--line"), width: 1 },
          values: (_, ticks) => ticks.map((tick) => (tick === 0 ? "0" : chart.format(tick))),
          ...chart.y.axis,
        },
      ],
      series: [{}, ...chart.series.map((series) => line(series, chart.format))],
    },
    [[], ...chart.series.map(() => [])],
    box,
  );
  box.append(element("p", "quiet idle"));
  new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: HEIGHT })).observe(box);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot.redraw());
  return plot;
}

function powersOfTen(min, max) {
  const first = Math.round(Math.log10(min));
  return Array.from({ length: Math.round(Math.log10(max)) - first + 1 }, (_, i) => 10 ** (first + i));
}

function timeLabels(plot, ticks, axis, space, stepSeconds) {
  return ticks.map((tick) => clock(new Date(tick * 1000), stepSeconds < 60));
}

function line(series, format) {
  return {
    label: series.label,
    stroke: colour(series.colour),
    fill: colour(series.colour, "18"),
    width: 1.5,
    points: { show: false, filter: lonePoints, size: 4, fill: colour(series.colour) },
    // The legend shows the value under the pointer, or else the latest.
    value: (plot, value, index, hovered) => {
      const shown = hovered === null ? plot.data[index].at(-1) : value;
      return typeof shown === "number" ? format(shown) : "–";
    },
  };
}

/** A sample between two gaps makes no line, so it gets a dot. */
function lonePoints(plot, index) {
  const values = plot.data[index];
  const absent = (i) => (values[i] ?? null) === null;
  return [...values.keys()].filter((i) => !absent(i) && absent(i - 1) && absent(i + 1));
}
