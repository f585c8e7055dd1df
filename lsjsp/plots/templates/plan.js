// The chart of a plan and its controls. What a reader has chosen is kept with the page's entry in the browser's
// history, so it survives Back, reloading, and going to another point of a front.

const PAGING_SHARE = 0.9;  // of what is shown, so that a little stays in view
const WEEK_DAYS = 7;
const PAPER = {
  mostRows: 20,  // on one page
  rowsHeight: 560,  // pixels, of all rows together
  tallestRow: 50,
  frameHeight: 140,  // for the dates and the legend
  frameWidth: 170,  // for the names of the lanes
  mostDays: 12,  // a longer plan is printed week by week too
  mostWeeks: 26,
};

function remember(choices) {
  history.replaceState({...history.state, ...choices}, "");
}

// Return a trace, or any part of one, with only those points for which `keeps` is true.
function withPoints(part, keeps) {
  if (Array.isArray(part)) return part.filter((_, i) => keeps[i]);
  if (part === null || typeof part !== "object") return part;
  return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, withPoints(value, keeps)]));
}

class PlanView {
  constructor(box, figure) {
    this.box = box;
    this.section = box.closest(".plan");
    this.source = figure;
    // `span` has the times that are shown, or null for all. `days` is their number if a button has chosen them.
    this.view = {isFolded: false, onlyNews: false, followed: null, span: null, days: 0, ...history.state?.view};
    this.listen();
    this.change({});
  }

  listen() {
    const controls = selector => this.section.querySelectorAll(selector);
    for (const box of controls("input[data-choice]")) {
      box.onchange = () => this.change({[box.dataset.choice]: box.checked});
    }
    for (const button of controls("[data-days]")) button.onclick = () => this.showDays(Number(button.dataset.days));
    for (const button of controls("[data-step]")) button.onclick = () => this.page(Number(button.dataset.step));
    for (const row of controls("[data-order]")) {
      row.onclick = () => this.follow(Number(row.dataset.order));
      row.onkeydown = ({key}) => key === "Enter" && row.onclick();
    }
    this.box.on("plotly_click", ({points: [point]}) => point.customdata && this.follow(point.customdata[0]));
    this.box.on("plotly_relayout", changes => this.afterRelayout(changes));
    this.box.figuresForPaper = () => this.figuresForPaper();
  }

  // Change what is picked out or folded, and draw the chart anew.
  change(choices) {
    Object.assign(this.view, choices);
    this.timeline = new Timeline(this.source.layout, this.view.isFolded);
    this.traces = this.pickedTraces();
    this.traces.forEach((trace, i) => trace.visible = this.box.data[i]?.visible);  // as the legend has switched them
    this.markControls();
    this.draw();
  }

  draw() {
    remember({view: this.view});
    const pixels = this.box.querySelector(".nsewdrag").getBoundingClientRect().width;
    Plotly.react(this.box, this.traces, this.layout(this.span(), pixels));
  }

  // Return the times that are shown, moved or cut to lie within the plan.
  span() {
    const {begin, end} = this.timeline;
    const [from, to] = this.view.span ?? [begin, end];
    if (this.view.days) return [Math.max(from, begin), Math.min(to, end)].sort((first, second) => first - second);
    const length = Math.min(to - from, end - begin);
    const first = Math.min(Math.max(from, begin), end - length);
    return [first, first + length];
  }

  layout([from, to], pixels) {
    const layout = structuredClone(this.source.layout);
    Object.assign(layout.xaxis, this.timeline.axis(from, to, pixels));
    layout.shapes = dateLines(this.traces, this.view.followed);
    return layout;
  }

  follows(order) {
    return isFollowed(order, this.view.followed, this.source.layout.meta.assemblies);
  }

  pickedTraces() {
    const {data, layout} = this.source;
    const {news, colours, handovers} = layout.meta;
    const traces = data.map(trace => this.timeline.place(trace));
    const added = this.timeline.days.length ? [this.timeline.dayLines(layout.yaxis.range)] : [];
    const follows = order => this.follows(order);
    if (this.view.followed !== null) {
      dimAllBut(traces, ([order]) => follows(order));
      colourKeptWork(traces, follows, colours);
      added.push(routeLines(data, follows, handovers, this.timeline));
    } else if (this.view.onlyNews && news.length) {
      const keys = new Set(news.map(String));
      dimAllBut(traces, key => keys.has(String(key)));
    }
    return [...traces, ...added];
  }

  markControls() {
    for (const box of this.section.querySelectorAll("input[data-choice]")) box.checked = this.view[box.dataset.choice];
    const name = this.section.querySelector(".followed");
    name.textContent = "";
    for (const row of this.section.querySelectorAll("[data-order]")) {
      const order = Number(row.dataset.order);
      row.classList.toggle("chosen", this.follows(order));
      if (order !== this.view.followed) continue;
      name.textContent = row.cells[0].textContent;
      if (!row.matches(":hover, :focus")) row.closest(".orders").scrollTop = row.offsetTop - 60;
    }
  }

  follow(order) {
    const isGone = order < 0;
    this.change({followed: isGone || order === this.view.followed ? null : order});
  }

  show(span, days = 0) {
    Object.assign(this.view, {span, days});
    this.draw();
  }

  // Show so many days from the first that is shown, or all for 0. A replanned shop's days begin with today.
  showDays(count) {
    if (!count) return this.show(null);
    const {now} = this.source.layout.meta;
    const first = !this.view.span && now ? this.timeline.read(now) : this.span()[0];
    this.show(this.daysFrom(midnightBefore(first), count), count);
  }

  // Return the span of so many of the days that are shown. A week is one of the calendar.
  daysFrom(midnight, count) {
    const days = this.timeline.days.filter(day => day >= midnight).slice(0, count);
    if (count === WEEK_DAYS || !days.length) return [midnight, midnight + count * DAY];
    return [days[0], days.at(-1) + DAY];
  }

  // Move to the earlier times for -1, and to the later ones for 1.
  page(direction) {
    const {timeline, view} = this;
    if (!view.days) {
      const [left, right] = this.span().map(time => timeline.positionOf(time));
      const [least, most] = [timeline.positionOf(timeline.begin) - left, timeline.positionOf(timeline.end) - right];
      const shift = Math.min(Math.max(direction * PAGING_SHARE * (right - left), least), most);
      return this.show([left, right].map(position => timeline.timeAt(position + shift)));
    }
    const [from, to] = view.span;
    const earlierDays = view.days === WEEK_DAYS ? [] : timeline.days.filter(day => day < from).slice(-view.days);
    const first = direction > 0 ? to : earlierDays[0] ?? from - view.days * DAY;
    const span = this.daysFrom(first, view.days);
    if (span[0] < timeline.end && span[1] > timeline.begin) this.show(span, view.days);
  }

  // Follow what Plotly's own tools have done: dragging, zooming, resetting, or a new width.
  afterRelayout(changes) {
    const keys = Object.keys(changes);
    if (keys.some(key => key.startsWith("xaxis.range["))) {
      const positions = this.box.layout.xaxis.range.map(value => this.timeline.read(value));
      const isReset = keys.includes("xaxis.showspikes");
      this.show(isReset ? null : positions.map(position => this.timeline.timeAt(position)));
    } else if (keys.some(key => key.startsWith("xaxis."))) {
      this.show(null);
    } else if (keys.includes("autosize")) {
      this.draw();
    }
  }

  // Return the whole plan, and then each week of a long one. Many lanes are spread over several pages.
  figuresForPaper() {
    const {begin, end, days} = this.timeline;
    const spans = [[begin, end]];
    const weekStarts = [begin, ...days.filter(day => day > begin && new Date(day).getUTCDay() === 1)];
    if (days.length > PAPER.mostDays && weekStarts.length <= PAPER.mostWeeks) {
      spans.push(...weekStarts.map((start, i) => [start, weekStarts[i + 1] ?? end]));
    }
    return spans.flatMap(span => this.rowsByPage().map(([top, bottom]) => {
      const layout = this.layout(span, PAPER_WIDTH - PAPER.frameWidth);
      layout.yaxis.range = [bottom, top];
      layout.height = Math.round(PAPER.frameHeight + Math.min(PAPER.rowsHeight, (bottom - top) * PAPER.tallestRow));
      layout.font.size = 11;
      layout.uniformtext.minsize = 8;
      return {data: this.traces.map(trace => this.barsWithin(trace, span, top, bottom)), layout};
    }));
  }

  // Return a trace without the bars that a page does not show, and without patterns. Both only slow the printing.
  barsWithin(trace, span, top, bottom) {
    if (trace.type !== "bar") return trace;
    const [left, right] = span.map(time => this.timeline.positionOf(time));
    const isShown = trace.base.map((base, i) => {
      const begin = this.timeline.read(base);
      return top < trace.y[i] && trace.y[i] < bottom && begin <= right && begin + trace.x[i] >= left;
    });
    const shown = withPoints(trace, isShown);
    delete shown.marker.pattern;
    return shown;
  }

  // Return the top and the bottom of each page, which ends between two lanes.
  rowsByPage() {
    const top = this.source.layout.yaxis.range[1];
    const pages = [[top, top]];
    for (const laneEnd of this.source.layout.meta.laneEnds) {
      const page = pages.at(-1);
      if (laneEnd - page[0] <= PAPER.mostRows) page[1] = laneEnd;
      else pages.push([page[1], laneEnd]);
    }
    return pages;
  }
}

document.addEventListener("drawn", ({target: box, detail}) => box.closest(".plan") && new PlanView(box, detail));
