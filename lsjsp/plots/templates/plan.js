// Following one order and its components through the shop, and moving along the time axis.
document.addEventListener("drawn", ({target: box}) => {
  const plan = box.closest(".plan");
  if (!plan) return;
  const axis = () => box._fullLayout.xaxis, whole = axis().range.map(axis().r2l), traces = box.data.length;
  let followed = null;

  const {assemblies, handovers, closed} = box.layout.meta;
  const isFollowed = order => order != null && (order === followed || isFollowed(assemblies[order]));

  // A line from the end of each task to the start of each that takes its units.
  function routes(orders) {
    const tasks = new Map(), onward = Map.groupBy(handovers, ([from]) => String(from));
    for (const bars of orders) bars.customdata.forEach((task, i) => {
      const x = axis().d2l(bars.base[i]), known = tasks.get(String(task));  // work that pauses has several bars
      tasks.set(String(task), {task, y: bars.y[i], start: known?.start ?? x, end: x + bars.x[i]});
    });
    const links = [...tasks.values()].flatMap(from => {
      const [order, lot, step] = from.task, targets = onward.get(String(from.task)) ?? [[null, [order, lot, step + 1]]];
      return targets.map(([, to]) => [from, tasks.get(String(to))]).filter(([, to]) => to);
    });
    return {
      x: links.flatMap(([from, to]) => [axis().l2d(from.end), axis().l2d(to.start), null]),
      y: links.flatMap(([from, to]) => [from.y, to.y, null]),
      mode: "lines", line: {color: "#1c2430", width: 1.2}, hoverinfo: "skip", showlegend: false, name: "route",
    };
  }

  function follow(order) {
    followed = order === followed ? null : order;
    const data = box.data.slice(0, traces), shapes = [];
    for (const trace of data) {
      const stays = followed === null || isFollowed(trace.meta) || ["closed", "now"].includes(trace.name) && trace.meta === undefined && !trace.customdata;
      const own = trace.meta === undefined && trace.customdata;
      trace.opacity = stays || own ? 1 : 0.14;
      if (own) trace.marker.opacity = trace.customdata.map(([number]) => stays || isFollowed(number) ? 1 : 0.14);
      const due = trace.mode === "markers" ? trace.customdata.findIndex(([number]) => number === followed) : -1;
      if (due >= 0) shapes.push({type: "line", x0: trace.x[due], x1: trace.x[due], yref: "paper", y0: 0, y1: 1, line: {color: trace.marker.color, width: 2}});
    }
    if (followed !== null) data.push(routes(data.filter(trace => isFollowed(trace.meta))));
    Plotly.react(box, data, {...box.layout, shapes, datarevision: String(followed)});
    plan.querySelector(".followed").textContent = "";
    for (const row of plan.querySelectorAll("[data-order]")) {
      row.classList.toggle("chosen", isFollowed(Number(row.dataset.order)));
      if (Number(row.dataset.order) !== followed) continue;
      plan.querySelector(".followed").textContent = row.cells[0].textContent;
      if (!row.matches(":hover, :focus")) row.closest(".orders").scrollTop = row.offsetTop - 60;
    }
  }

  function move({days, step}) {
    const [from, to] = axis().range.map(axis().r2l), width = days ? days * 864e5 : to - from;
    const begin = Math.max(whole[0], from + (step ?? 0) * 0.9 * width);
    Plotly.relayout(box, {"xaxis.range": (days === "0" ? whole : [begin, begin + width]).map(x => axis().l2r(x))});
  }

  for (const fold of plan.querySelectorAll(".fold")) {
    const ticks = axis().nticks;  // fewer when folded, since those in a closed time all move to its end
    fold.onchange = () => Plotly.relayout(box, {
      "xaxis.rangebreaks": fold.checked ? closed.map(bounds => ({bounds})) : [],
      "xaxis.nticks": fold.checked ? ticks / 2 : ticks,
    });
  }
  box.on("plotly_click", ({points: [point]}) => point.customdata && follow(point.customdata[0]));
  for (const row of plan.querySelectorAll("[data-order]")) {
    row.onclick = () => follow(Number(row.dataset.order));
    row.onkeydown = ({key}) => key === "Enter" && row.onclick();
  }
  for (const button of plan.querySelectorAll(".tools button")) button.onclick = () => move(button.dataset);
});
