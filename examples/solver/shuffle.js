// A solver in another language: lsjsp run --config-dir examples solver=shuffle
// It splits every job evenly, tries random orders, and writes each better schedule.
const fs = require("fs");

fs.writeFileSync("ready", "");
fs.readFileSync(0); // the input closes once the files are there
const shop = JSON.parse(fs.readFileSync("instance.json"));
const run = JSON.parse(fs.readFileSync("run.json"));
const deadline = Date.now() + 1000 * run.seconds;
const hasOnly = (entry, keys) => Object.keys(entry).every((key) => keys.split(" ").includes(key));
const isPlainStep = (step) => hasOnly(step, "machine unit_time setup");
const isPlainJob = (job) => hasOnly(job, "name demand max_lots operations step_numbers step_names") && job.operations.every(isPlainStep);
const isPlainShop = hasOnly(shop, "format_version name machines jobs shift_length changeovers") && shop.jobs.every(isPlainJob);
const hasPlainRules = run.intermingling && run.idling && run.setups === "every_lot" && !run.fixed_lots;
if (!isPlainShop || !hasPlainRules || !hasOnly(run.weights, "makespan")) {
  console.error("this example knows only the makespan of a plain shop, with shifts and changeovers");
  process.exit(1);
}

const ticks = (time) => Math.round((time ?? 0) * 1e6); // times have up to six decimals, and must add up exactly
const time = (count) => (count / 1e6).toFixed(6);
const quoted = (name) => `"${name.replaceAll('"', '""')}"`;
let state = (run.seed % 2147483646) + 1;
const below = (n) => (state = (state * 48271) % 2147483647) % n;

function build() {
  const shift = run.variant.startsWith("shifts") ? ticks(shop.shift_length) : Infinity;
  const machines = new Map(), rows = [];
  const waiting = shop.jobs.map((job, j) => {
    const count = Math.min(run.settings.lots, job.max_lots, job.demand);
    return { job, j, count, lot: 0, step: 0, ready: 0 };
  });
  let makespan = 0;
  while (waiting.length) {
    const i = below(waiting.length), next = waiting[i], op = next.job.operations[next.step];
    const last = machines.get(op.machine), table = shop.changeovers?.[op.machine];
    const setup = ticks(run.variant.endsWith("seqdep") ? (last ? table.matrix[last.j] : table.initial)[next.j] : op.setup);
    const size = Math.floor((next.job.demand + next.lot) / next.count), length = setup + ticks(op.unit_time) * size;
    if (length > shift) return null;
    let start = Math.max(next.ready, last?.end ?? 0);
    if ((start % shift) + length > shift) start += shift - (start % shift);
    makespan = Math.max(makespan, (next.ready = start + length));
    machines.set(op.machine, { j: next.j, end: next.ready });
    const times = [start, start + setup, next.ready].map(time);
    rows.push([quoted(next.job.name), next.lot + 1, next.step + 1, quoted(op.machine), size, ...times].join());
    if (++next.step === next.job.operations.length) Object.assign(next, { lot: next.lot + 1, step: 0, ready: 0 });
    if (next.lot === next.count) waiting.splice(i, 1);
  }
  return { makespan, rows };
}

let best = Infinity, evaluations = 0;
for (; evaluations < Math.min(run.settings.tries, run.evaluations ?? Infinity) && Date.now() < deadline; evaluations++) {
  const found = build();
  if (found && found.makespan < best) {
    best = found.makespan;
    fs.writeFileSync("draft.csv", ["job,lot,step,machine,quantity,setup_start,start,end", ...found.rows, ""].join("\n"));
    fs.renameSync("draft.csv", "schedule.csv");
  }
}
fs.writeFileSync("claims.json", JSON.stringify({ evaluations }));
