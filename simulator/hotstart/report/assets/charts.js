// Draws each chart when it comes into view. Charts with a value a step share one range of time, and are
// given at most MAX_POINTS points of it, so that a long run is as quick to explore as a short one.
// Times are minutes on the local clock, and reach Plotly as text so that the browser's own zone has no say.
"use strict";
(async () => {
  const MAX_POINTS = 800, MAX_CELLS = 50000;
  const DAY = 1440;
  const WIDTHS = [[60, "hourly"], [180, "3-hourly"], [360, "6-hourly"], [DAY, "daily"], [7 * DAY, "weekly"], [28 * DAY, "4-weekly"]];
  const MONDAY = 4 * DAY; // the first of 1970
  const KINDS = { byte: Uint8Array, time: Int32Array, float: Float32Array, double: Float64Array };
  const CONFIG = {
    responsive: true, displaylogo: false, typesetMath: false, showTips: false, showSendToCloud: false,
    modeBarButtons: [["toImage"]], toImageButtonOptions: { scale: 2 },
  };

  async function unpack([kind, text]) {
    const packed = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
    const planes = new Uint8Array(await new Response(stream).arrayBuffer());
    const size = KINDS[kind].BYTES_PER_ELEMENT, count = planes.length / size, bytes = new Uint8Array(planes.length);
    for (let plane = 0; plane < size; plane++) {
      for (let i = 0; i < count; i++) bytes[size * i + plane] = planes[plane * count + i];
    }
    return new KINDS[kind](bytes.buffer);
  }

  const payload = JSON.parse(document.getElementById("payload").textContent);
  const arrays = await Promise.all(payload.arrays.map(unpack));
  const charts = JSON.parse(JSON.stringify(payload.charts), (_, value) => value?.$array >= 0 ? arrays[value.$array] : value);

  const asText = (minute) => new Date(minute * 60000).toISOString().slice(0, 19).replace("T", " ");
  const asMinute = (text) => Date.parse(text.replace(" ", "T") + "0000-01-01T00:00:00".slice(text.length) + "Z") / 60000;

  const stepped = Object.values(charts).find((chart) => chart.step);
  const whole = stepped && extent(stepped);
  let view = whole;

  function extent(chart) {
    const { x, z } = chart.figure.data[0]; // a heat map's times are edges, a line's are starts
    return [x[0], x.at(-1) + (z ? 0 : chart.step)];
  }

  /** The spans of `width` minutes that are in view, and the span of each step, or -1. */
  function spans(times, count, width) {
    const startOf = (minute) => Math.floor((minute - MONDAY) / width) * width + MONDAY;
    const positions = new Map(), spanOf = new Int32Array(count).fill(-1);
    const from = startOf(view[0]);
    let last = view[0];
    for (let i = 0; i < count; i++) {
      const start = startOf(times[i]);
      if (start < from || start >= view[1]) continue;
      if (!positions.has(start)) positions.set(last = start, positions.size);
      spanOf[i] = positions.get(start);
    }
    return { spanOf, count: positions.size, edges: [...positions.keys(), last + width].map(asText) };
  }

  function merged(values, { spanOf, count }, merge) {
    const totals = new Float64Array(count), sizes = new Int32Array(count);
    for (let i = 0; i < values.length; i++) {
      const span = spanOf[i];
      if (span < 0 || Number.isNaN(values[i])) continue;
      totals[span] = merge === "max" ? Math.max(totals[span], values[i]) : totals[span] + values[i];
      sizes[span]++;
    }
    return Array.from(totals, (total, span) => !sizes[span] ? null : merge === "max" ? total : total / sizes[span]);
  }

  function tracesInView(chart, width) {
    const first = chart.figure.data[0];
    const shown = spans(first.x, (first.z?.[0] ?? first.y).length, width);
    return chart.figure.data.map((trace) => {
      if (trace.z) return { ...trace, x: shown.edges, z: trace.z.map((row) => merged(row, shown, chart.merge)) };
      const y = merged(trace.y, shown, chart.merge);
      return { ...trace, x: shown.edges, y: [...y, y.at(-1)] };
    });
  }

  function draw(element) {
    const chart = charts[element.dataset.chart];
    if (element.dataset.drawn === (chart.step ? String(view) : "whole")) return;
    const isNew = !element.dataset.drawn, layout = structuredClone(chart.figure.layout);
    element.dataset.drawn = chart.step ? String(view) : "whole";
    if (!chart.step) {
      const withText = (trace) => trace.x instanceof Int32Array ? { ...trace, x: Array.from(trace.x, asText) } : trace;
      Plotly.newPlot(element, chart.figure.data.map(withText), layout, CONFIG);
      return;
    }
    const choices = [[chart.step], ...WIDTHS.filter(([width]) => width > chart.step)];
    const rows = chart.figure.data.reduce((sum, trace) => sum + (trace.z?.length ?? 0), 0);
    const points = Math.min(MAX_POINTS, MAX_CELLS / rows);
    const [width, name] = choices.find(([width]) => (view[1] - view[0]) / width <= points) ?? choices.at(-1);
    const traces = tracesInView(chart, width).map((trace, i) => ({ ...trace, visible: element.data?.[i].visible ?? true }));
    layout.xaxis.range = view.map(asText);
    element.parentElement.querySelector(".resolution").textContent =
      name ? `Showing ${name} ${chart.merge === "max" ? "peaks" : "means"}; zoom in for every step` : "Showing every step";
    Plotly.react(element, traces, layout, { ...CONFIG, doubleClick: "autosize" });
    if (isNew) element.on("plotly_relayout", (change) => follow(element, change));
  }

  function follow(element, change) {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
    element.dataset.drawn = "stale";
    show(change["xaxis.autorange"] ? whole : element.layout.xaxis.range.map(asMinute));
  }

  function show([from, to]) {
    const length = Math.min(Math.max(to - from, stepped.step), whole[1] - whole[0]);
    const start = Math.min(Math.max(from, whole[0]), whole[1] - length);
    view = [start, start + length];
    inSight.forEach(draw);
  }

  const elements = document.querySelectorAll(".chart"), inSight = new Set();
  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) inSight[isIntersecting ? "add" : "delete"](target);
    inSight.forEach(draw);
  }, { rootMargin: "200px" });
  elements.forEach((element) => observer.observe(element));
  addEventListener("beforeprint", () => elements.forEach(draw));

  for (const button of document.querySelectorAll(".zoom button")) {
    button.addEventListener("click", () => {
      const { days, shift } = button.dataset, midnight = Math.floor(view[0] / DAY) * DAY;
      show(days ? [midnight, midnight + days * DAY] : view.map((minute) => minute + shift * (view[1] - view[0])));
    });
  }
})();
