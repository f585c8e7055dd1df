// Picking work out of the Gantt chart: one order with its components and kept tasks, or all that has changed.
//
// A bar's `customdata` is its order's number, its lot and its step. A trace of one order has that number as `meta`.

const DIMMED = 0.14;
const BACKGROUND_TRACES = ["closed", "now"];

// Tell whether an order is the followed one, or goes into it.
function isFollowed(order, followed, assemblies) {
  return order != null && (order === followed || isFollowed(assemblies[order], followed, assemblies));
}

// Dim all but the bars and marks for whose `customdata` the test holds.
function dimAllBut(traces, stays) {
  for (const trace of traces) {
    const opacities = trace.customdata?.map(key => stays(key) ? 1 : DIMMED);
    if (opacities?.includes(1)) {
      trace.marker.opacity = opacities;
      const labelOf = i => Array.isArray(trace.text) ? trace.text[i] : trace.text;
      if (trace.text) trace.text = opacities.map((opacity, i) => opacity === 1 ? labelOf(i) : "");
    } else if (opacities || !BACKGROUND_TRACES.includes(trace.name)) {
      trace.opacity = DIMMED;
    }
  }
}

// Give the kept tasks of followed orders their order's colour, in place of grey.
function colourKeptWork(traces, follows, colours) {
  const kept = traces.find(trace => trace.name === "kept" && trace.meta === undefined && trace.customdata[0].length === 3);
  if (kept) kept.marker.color = kept.customdata.map(([order]) => follows(order) ? colours[order] : kept.marker.color);
}

// Return a trace with a line from the end of each followed task to the start of each that takes its units.
function routeLines(traces, follows, handovers, timeline) {
  const tasks = new Map();
  for (const trace of traces.filter(trace => trace.type === "bar" && trace.customdata?.[0]?.length === 3)) {
    trace.customdata.forEach((key, i) => {
      if (!follows(key[0])) return;
      const begin = timeline.read(trace.base[i]);
      const task = tasks.get(String(key)) ?? {key, row: trace.y[i], begin, end: begin};
      task.begin = Math.min(task.begin, begin);  // a setup, and work that pauses, make several bars
      task.end = Math.max(task.end, begin + trace.x[i]);
      tasks.set(String(key), task);
    });
  }
  const regrouped = Map.groupBy(handovers, ([source]) => String(source));
  const x = [];
  const y = [];
  for (const source of tasks.values()) {
    const [order, lot, step] = source.key;
    const targetKeys = regrouped.get(String(source.key))?.map(([, target]) => target) ?? [[order, lot, step + 1]];
    for (const target of targetKeys.map(key => tasks.get(String(key))).filter(Boolean)) {
      x.push(timeline.valueAt(source.end), timeline.valueAt(target.begin), null);
      y.push(source.row, target.row, null);
    }
  }
  return {name: "route", x, y, mode: "lines", line: {color: "#1c2430", width: 1.2}, hoverinfo: "skip", showlegend: false};
}

// Return a line through the whole chart at an order's due date, and one at its deadline.
function dateLines(traces, order) {
  return traces.filter(trace => trace.mode === "markers" && trace.customdata).flatMap(marks => {
    const x = marks.x[marks.customdata.findIndex(([number]) => number === order)];
    if (x === undefined) return [];
    return {type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: {color: marks.marker.color, width: 2}};
  });
}
