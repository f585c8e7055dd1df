// The time axis of a plan: where a moment is drawn, with closed time folded or not, and the labels of days and hours.
//
// A *time* is a plain number, or for a dated plan the milliseconds since 1970 on the shop's wall clock.
// A *position* is where a time is drawn. The two differ only while closed time is folded.

const MINUTE = 60 * 1000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const FOLDED_SHARE = 1 / 50;  // of its length, which folded time keeps as a seam
const MOST_DAYS = 1500;  // a longer plan gets Plotly's own labels
const HOUR_STEPS = [1, 5, 15, 30, 60, 120, 180, 360].map(minutes => minutes * MINUTE);
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const LABEL_WIDTHS = {full: 88, weekday: 56, shortWeekday: 32, number: 19, date: 60, hour: 52};  // pixels

const midnightBefore = time => Math.floor(time / DAY) * DAY;

class Timeline {
  // `layout` is that of the Gantt chart.
  constructor(layout, isFolded) {
    this.isDated = layout.xaxis.type === "date";
    [this.begin, this.end] = layout.xaxis.range.map(value => this.read(value));
    this.folds = [];
    let saved = 0;
    for (const bounds of isFolded ? layout.meta.closed : []) {
      const [from, to] = bounds.map(value => this.read(value));
      this.folds.push({from, to, position: from - saved});
      saved += (to - from) * (1 - FOLDED_SHARE);
    }
    this.days = this.isDated && this.end - this.begin < MOST_DAYS * DAY ? this.listDays() : [];
  }

  // Return the number that a value on Plotly's axis stands for.
  read(value) {
    if (!this.isDated) return value;
    const [date, clock = "00:00"] = value.split(/[ T]/);
    const [hours, minutes = 0, seconds = 0] = clock.split(":").map(Number);
    return Date.parse(date) + hours * HOUR + minutes * MINUTE + seconds * 1000;
  }

  // Return the value on Plotly's axis at which a time is drawn.
  valueAt(time) {
    const position = this.positionOf(time);
    return this.isDated ? new Date(position).toISOString().slice(0, -1).replace("T", " ") : position;
  }

  positionOf(time) {
    const fold = this.folds.findLast(fold => fold.from <= time);
    if (!fold) return time;
    const folded = Math.min(time, fold.to) - fold.from;
    return fold.position + folded * FOLDED_SHARE + Math.max(0, time - fold.to);
  }

  timeAt(position) {
    const fold = this.folds.findLast(fold => fold.position <= position);
    if (!fold) return position;
    const seam = (fold.to - fold.from) * FOLDED_SHARE;
    const beyond = position - fold.position;
    return beyond <= seam ? fold.from + beyond / FOLDED_SHARE : fold.to + beyond - seam;
  }

  // Return a copy of a trace with its times where they are drawn.
  place(trace) {
    const placed = structuredClone(trace);
    if (!this.folds.length) return placed;
    if (trace.type === "bar") {
      const begins = trace.base.map(value => this.read(value));
      placed.base = begins.map(begin => this.valueAt(begin));
      placed.x = begins.map((begin, i) => this.positionOf(begin + trace.x[i]) - this.positionOf(begin));
    } else {
      placed.x = trace.x.map(value => value && this.valueAt(this.read(value)));
    }
    return placed;
  }

  isFoldedAway(from, to) {
    return this.folds.some(fold => fold.from <= from && to <= fold.to && from < fold.to);
  }

  // Return the midnight of each day that is shown. With closed time folded, those are the working days.
  listDays() {
    const days = [];
    for (let day = midnightBefore(this.begin); day < this.end; day += DAY) {
      if (!this.isFoldedAway(Math.max(day, this.begin), Math.min(day + DAY, this.end))) days.push(day);
    }
    return days;
  }

  // Return a trace with a line at the start of each day, between two rows.
  dayLines([bottom, top]) {
    const starts = this.days.filter(day => day > this.begin).map(day => this.valueAt(day));
    return {
      name: "days",
      x: starts.flatMap(start => [start, start, null]),
      y: starts.flatMap(() => [top, bottom, null]),
      mode: "lines",
      line: {color: "rgba(28, 36, 48, 0.45)", width: 1},
      hoverinfo: "skip",
      showlegend: false,
    };
  }

  // Return the settings of an axis that shows the times from one to another, on so many pixels.
  axis(from, to, pixels) {
    const range = [from, to].map(time => this.valueAt(time));
    if (!this.days.length) return {range, autorange: false};
    const pixelsPerMillisecond = pixels / (this.positionOf(to) - this.positionOf(from));
    const widthOf = (begin, end) => (this.positionOf(end) - this.positionOf(begin)) * pixelsPerMillisecond;
    const days = this.days
      .filter(day => day + DAY > from && day < to)
      .map(day => ({day, time: Math.max(day, from), width: widthOf(Math.max(day, from), Math.min(day + DAY, to))}));
    const hourStep = HOUR_STEPS.find(step => step * pixelsPerMillisecond >= LABEL_WIDTHS.hour);
    const labels = dayLabels(days, widthOf);
    if (hourStep) this.addHours(labels, from, to, hourStep, widthOf);
    const times = [...labels.keys()].sort((first, second) => first - second);
    return {
      range,
      autorange: false,
      tickmode: "array",
      tickvals: times.map(time => this.valueAt(time)),
      ticktext: times.map(time => labels.get(time).map(line => line || "\u00a0").join("<br>")),
      tickangle: 0,
      ticklabelposition: "outside right",
      ticklabeloverflow: "allow",
    };
  }

  // Add the times of day to the labels, as their second line.
  addHours(labels, from, to, step, widthOf) {
    let previous = null;
    for (let time = Math.ceil(from / step) * step; time < to; time += step) {
      const hasRoom = previous === null || widthOf(previous, time) >= 0.8 * LABEL_WIDTHS.hour;
      if (!hasRoom || this.isFoldedAway(time, time)) continue;
      const [dayWords] = labels.get(time) ?? [""];
      labels.set(time, [dayWords, new Date(time).toISOString().slice(11, 16)]);
      previous = time;
    }
  }
}

// Return two lines of text for the start of each day, by its time. Days that are too narrow share a label.
function dayLabels(days, widthOf) {
  const labels = new Map();
  const widest = Math.max(...days.map(({width}) => width));
  let previous = null;
  for (const {day, time, width} of days) {
    const date = new Date(day);
    const [weekday, number, month] = [WEEKDAYS[date.getUTCDay()], date.getUTCDate(), MONTHS[date.getUTCMonth()]];
    if (widest < LABEL_WIDTHS.number) {
      if (previous !== null && widthOf(previous, time) < LABEL_WIDTHS.date) continue;
      labels.set(time, [weekday, `${number} ${month}`]);
    } else if (width >= LABEL_WIDTHS.full) {
      labels.set(time, [`${weekday} ${number} ${month}`, ""]);
    } else if (width >= LABEL_WIDTHS.weekday) {
      labels.set(time, [`${weekday} ${number}`, previous === null || number === 1 ? month : ""]);
    } else if (width >= LABEL_WIDTHS.number / 2) {
      const letters = weekday.slice(0, width >= LABEL_WIDTHS.shortWeekday ? 3 : 1);
      labels.set(time, [letters, width >= LABEL_WIDTHS.number ? String(number) : ""]);
    }
    if (labels.has(time)) previous = time;
  }
  return labels;
}
