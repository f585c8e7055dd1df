# English. Every term that the reader knows is here, and the other languages add spellings to these terms.
#
# Commas part the spellings. Case, accents, spaces and punctuation do not count. (a|b) is a or b, [a|b] may also be
# left out, and <term> is any spelling of that term.
#
# A column NAME is known by the terms NAME and, failing those, NAME_rare. Up to three of NAME_words may stand on either
# side. A column that only has one of NAME_hint in its header is asked about. For an unused one that has one of NAME_clue,
# the warning offers NAME.

# Small words
per: per, x
link: of, the  # dropped from the middle of a header
in: in
id: no, nr, nbr, num, number, n, id, code, ref
name: name[s], desc, description
time: time[s], t, std, standard, planned, est, estimated, avg
duration: duration
estimate: est, estimated, planned, required, scheduled, budget[ed], remaining
dated: date
moment_words: <dated>, time, by, on, dt, at, order, job, <calendar_week>
size: size, qty, quantity
flag_words: is, flag, yn
"yes": yes, y, true, t, x, on, ok
"no": no, n, false, f, off
nothing: none, no, nil
range: to, thru, through, until, till
and: and
or: or
with: with, and
ditto: ditto, idem, as above, same as above

# Units
milliseconds: ms, msec[s], millisecond[s]
seconds: s, sec[s], second[s]
minutes: m, mn, min[s], minute[s]
hours: h, hs, hr[s], hour[s]
hours_rare: ""  # counts beside one of hours_rare_words only
hours_rare_words: ""
whole_days: d, day[s]
work_days: work day[s], wd, bd
working_time: working, work, business, week
calendar_time: calendar, cal, elapsed
weeks: wk[s], week[s]
calendar_week: week, wk, cw, w, (calendar|iso) week
one_time: h, hr, hour, min, minute, sec, second
piece: pc, pce, piece, part, unit, item, ea, each, u, un, p, <pieces>
pieces: pcs, pces, pieces, parts, units, items
lot: sub lot, lot, batch
lots: sub lots, lots, batches, splits
whole_lot: <lot>, lots, load
whole_order: order, job, wo
fixed: fixed, flat, constant, per (<lot>|load)
fixed_words: <flag_words>, <time>, <duration>, run
variable: variable, proportional
percent: percent, pct, percentage
unit: unit[s], uom, um, time unit[s], measure
unit_words: <id>, <time>, <unit>
money: cost[s], price, eur, usd, gbp, amount due, revenue, margin, wage, salary
mass: kg, g, gr, lb[s], ton[s]
crew: crew

# Names
job: job
job_words: <id>
order: "[work|works|production|prod|manufacturing|mfg|shop|job] order, wo, mo"
order_rare: (sales|customer|purchase) order, so, po
order_words: <id>
sequence_or_order: order
part: part, item, product, sku, article, pn, p per n
part_rare: material, component, model, style, ref
part_words: <id>
line: line, line item, pos, position
line_words: <id>, <order>, <order_rare>
machine: >-
  machine, mach, <machines>, machine (or|per) (person|people|<operator>|<setter>|staff), (person|resource) (or|per)
  machine
present: count, head count, how many, number [<person>], (no|qty) <person>
machines: machines
machine_rare: <centre>, line
machine_words: <id>, eligible, possible, primary, assigned, required, planned, fixed, dedicated
centre: work (center|centre), w[o][r]k ctr, wc, resource, [work] station, equipment, work cell, <centres>
centres: work (centers|centres), resources, [work] stations
alternatives: (alt|alternate|alternative|backup) (<machine>|<centre>), alternatives
alternatives_words: <id>
alternative: alt, alternate, alternative, backup, option, primary, preferred
any_of_a_group: any, all, either, each, group, pool, cell, area, department, dept
is_alternative: alt, alternate, alternative, backup, optional route, substitute, secondary, fallback
is_alternative_words: <flag_words>, <operation>, step, <machine>, <centre>
is_primary: primary, preferred, main
is_primary_words: <is_alternative_words>
alternative_to: (alt|alternate|alternative) (to|of|for), replaces, instead of
alternative_to_words: <operation>, step, <id>
family: "[setup|changeover|product|part] family, (setup|changeover) (group|class)"
family_rare: "[product|part] group, colo[u]r"
family_words: <id>

# Routings
operation: op, oper, opn, operation, routing, route, process, task
operation_name: <operation>, activity, step, <name>, [short] text
operation_name_words: <id>, <name>, <operation>, type, text
activity: activity, step
step: step, seq, sequence, <operation> (no|nr|num|number|seq|sequence|step|order), (no|n|num) <operation>
step_rare: <operation>, stage, position, pos, <sequence_or_order>
step_words: <id>
step_hint: step, seq, sequence
step_clue: <id>
unit_time: (unit|piece|pc|part) time, time per (unit|piece|pc|part), cycle, run, run time, running
unit_time_rare: >-
  process, processing, proc, machining, time, t, std, standard, <rate>, <output>, (<operation>|machine|production)
  (time|minutes|min[s]|hours|hrs|seconds|sec[s]), <variable>, <total> (<run>|time|hours|hrs|minutes|min[s]),
  (<run>|time) [time] total
unit_time_words: <time>, unit, piece, pc
run: run, running, run time, process, processing, production, produce, machining, cycle
rate: rate  # which may be money
output: (run|production|prod|output) rate, speed, output, throughput
setup: setup, prep, preparation, make ready
setup_rare: <change>, <fixed>
setup_words: <time>, <duration>, <machine>, default, typical, fixed
setup_hint: <setup>, setups, changeover
change: changeover, change
transfer: transfer, move, transport, transit, travel
transfer_words: <time>, <duration>
transfer_hint: transfer, move, transport
queue: queue, queu[e]ing, wait[ing] before
queue_words: <time>, <duration>
wait: wait, waiting, wait[ing] after, min[imum] wait, cooling, curing, cure, drying, rest
longest: max, maximum, longest, limit, allowed, allowable, permitted
max_wait: >-
  <longest> (wait|waiting|lag|delay|gap|hold|holding|idle|dwell|time lag|time between|time to next),
  (wait|waiting|lag|hold) [time] <longest>, pot life, next (op|operation|step) within, <longest_wait>, <longest> time
  (to|until|till|before) next
longest_wait: <longest> wait
max_wait_words: <time>, <longest>, after, between, (to|until|before) next, <operation>, step[s], ops, operations
max_wait_clue: <longest>
max_queue: <longest> (queue|wait before|waiting before), queue [time] <longest>, q time, [must] start within
max_queue_words: <time>, <longest>, <operation>, step
no_wait: no wait, zero wait, without wait[ing], immediate transfer
no_wait_words: <flag_words>, after
wait_words: <time>, <duration>
outside: outside, external, ext, extern, <subcontracted>, <supplier>
outside_words: <time>, <duration>, <lead_time>, lead, processing, process, service, work, <operation>, at, with
lead_time: lead time, lead, lt, turnaround, turn around time, tat
lead_time_words: <time>, <duration>
outsourced: <outside>
outsourced_words: <flag_words>, <operation>, processing, process, service, work, step
subcontracted: >-
  subcontract[ing|or|ors|ed], subcon, subbie, outsource[d], outsourcing, osp, outwork, third party, off site
supplier: supplier, vendor, subcontractor
supplier_words: <id>, <name>, <outside>
company: ltd, limited, inc, llc, gmbh, srl, sarl, lda, ltda, bv, plc
in_house: in house, internal, inside, own, make
base_quantity: base (qty|quantity), (recipe|routing|reference|costing|standard|std) (qty|quantity|lot [size])
base_quantity_clue: quantity, qty, per
base_quantity_rare: per, basis, base
shift_length: shift (length|duration)
version: version, ver, revision, rev, variant, (alt|alternate|alternative) (routing|route), routing (alt|alternative)
version_words: <id>, routing, route, process, production
valid_from: >-
  (valid|validity|effective|effectivity|eff) (from|start|since|as of|begin|in), (start|begin)
  (validity|effective|effectivity), effective
valid_from_words: <dated>, dt
valid_to: >-
  (valid|validity|effective|effectivity|eff) (to|until|till|thru|through|end|out), end
  (validity|effective|effectivity), expiry, expires, expiration, obsolete, discontinue[d]
valid_to_words: <dated>, dt, on
valid_to_clue: end, until
person: >-
  labo[u]r, person, people, personnel, <operator>, worker[s], <setter>, fitter[s], employee[s], staff, crew, human,
  man, manpower, technician, helper, assistant, team
operator: operator[s]
operator_rare: <person>
operator_words: <id>, required, needed, needs
setter: "[tool|machine|die] setter[s], setup (person|technician|operator|by)"
setter_words: <operator_words>
tool_words: <operator_words>
person_or_tool: <person>, <tool>, person or tool
person_or_tool_words: <id>
label: <name>, resource[s]
role: role, skill, trade, function, job title
configuration: configuration, config
configuration_words: <id>, <machine>, required, initial, current, start
reconfiguration: reconfiguration[s], reconfig, configuration[s]
units_per_cycle: >-
  (<pieces>|qty|up) per (cycle|shot|stroke|load|charge), cavities, cavity, load size, oven capacity, batch capacity
units_per_cycle_rare: <lot> <size>
units_per_cycle_words: <id>
cycle: cycle, shot, stroke, load, charge
oven: oven[s], kiln[s], furnace[s], autoclave[s], bath[s], tank[s], dryer[s], heat treat[ment]
tool: tool[s], tooling, die[s], mo[u]ld[s], fixture[s], jig[s]
scrap: scrap, reject[s], waste, loss, shrinkage, defect[s]
scrap_words: <percent>, rate, factor, allowance, planned, expected, <operation>
yield: yield, fpy, first pass yield
yield_words: <scrap_words>
scrapped: <scrap>, scrapped, rejected, nok, bad, spoiled
scrapped_words: <demand>, <pieces>, reported, actual, so far, to date
efficiency: efficiency, eff, performance, oee, utili(s|z)ation
efficiency_rare: availability
efficiency_words: <percent>, rate, factor, <machine>

# Orders
demand: demand, qty, quantity
demand_rare: units, pieces, pcs
demand_words: order, ordered, required, req, planned, total, open, job, wo, to make, pcs, units
open_quantity: open, to make, <remaining>
remaining: remaining, remainder, outstanding, balance, left, to do, to go, pending, still to make, bal, backlog
remaining_words: <demand>, <pieces>, order, open, to make, due
done: <state_done>, made, produced, good, received, confirmed qty, qty confirmed
done_words: <demand>, <pieces>, <flag_words>, already, so far, to date, <operation>
max_lots: <lots> max, max[imum] [<id>] <lots>
max_lots_rare: <lots>
max_lots_words: <id>
min_lot_size: min[imum] <lot>, <lot> [size] min[imum]
min_lot_size_words: <size>
max_lot_size: max[imum] <lot>, <lot> [size] max[imum]
max_lot_size_words: <size>
lot_multiple: <lot> [size] multiple
lot_multiple_rare: multiple, pack, box
lot_multiple_words: <size>
pallet: transfer <lot>, pal[l]et <size>, (<size>|<pieces>) [per] pal[l]et
release: release[d], earliest [start], not before, available from
release_rare: ready, available, arrival, start
release_words: <moment_words>
release_hint: release, earliest
material_date: <raw_material> (<arrival>|<dated>|due), <arrival> <raw_material>
material_date_words: <dated>, time, on, from, by, expected, est, estimated
material_date_clue: eta, arrival, <raw_material>
raw_material: "[raw] material[s], matl, mat, stock, blank[s], casting[s], goods"
arrival: eta, arrival, arrives, available, availability, avail, ready, delivery, receipt, expected, in
due: due, deadline, delivery
due_rare: (need|needed|required|req) (date|by), promise[d], ship
due_words: <moment_words>
due_hint: due, deadline
due_clue: finish, end, complete, completion, wanted
firm: firm, hard, fixed, binding, strict, absolute, guaranteed, contractual, non negotiable, drop dead
firm_date: >-
  <firm> (<due>|<dated>|<due_rare>|finish|ship), (<due>|<due_rare>) [<dated>] <firm>, must [be]
  (finish[ed]|ship[ped]|done|complete[d]|deliver[ed]|ready) by, no later than, not later than, not after
firm_date_words: <moment_words>
firm_date_clue: <firm>, latest
is_firm: <firm_date>
is_firm_words: <flag_words>, <dated>
weight: "[tardiness|priority|late] weight, importance"
weight_rare: penalty
priority: priority, prio, urgency, rank, ranking, <priority_urgent>
priority_words: <id>, <flag_words>, order, job, level, class, customer
priority_urgent: urgent, rush, critical, hot, asap, expedite[d], very high, highest, top, emergency
priority_high: high, h, important
priority_normal: normal, medium, med, m, standard, regular, average, routine
priority_low: low, l, lowest, very low

after: >-
  after, predecessor[s], pred, preds, depends on, dependency, dependencies, prerequisite[s], follows, waits for,
  (previous|prev|preceding) (job|order)
after_words: <id>, job[s], order[s], start

# Bills of material
parent: parent, assembly, bom, used in, goes into
parent_words: <id>, <part>, <part_rare>, job
component: component[s], child, sub (part|assembly), needs
component_words: <id>, <part>, job
quantity_per: (qty|quantity|units|pcs) per [parent|assembly|<piece>], usage, per (parent|assembly)
quantity_per_rare: <demand>, <demand_rare>
quantity_per_words: component, required, bom
level: level, lvl
level_words: bom, <id>

# States of orders and steps
status: status, state, stat
status_words: <id>, <order>, <job>, <operation>, step, line, system, production
until: >-
  until, (busy|running|occupied) until, free (at|from), (expected|estimated) (end|finish), ends at, <expected_back>
expected_back: (expected|due) (back|return), return, back
expected_back_words: <until_words>
until_words: <dated>, time, on, at, expected
sent: sent, dispatched, despatched, shipped
sent_rare: date, since, started, start
sent_words: <moment_words>, out, to <supplier>
state_open: >-
  open, new, released, rel, planned, firm, firmed, firm planned, created, crtd, active, approved, scheduled, ready,
  pending, waiting, queued, to do, not started, current, valid, live, in use, late, overdue, <priority_urgent>
state_started: >-
  started, in progress, in process, in production, wip, running, partial, partly done, ongoing, pcnf, <at_supplier>
at_supplier: sent [out], (sent|shipped|out) to <supplier>, (at|with) <supplier>, out, outside, dispatched, despatched
state_done: >-
  done, complete[d], finished, closed, shipped, delivered, invoiced, teco, clsd, cnf, dlv, ended, returned, back,
  received [back], (back|returned|received) from <supplier>
state_cancelled: >-
  cancel[l]ed, cancel, canc, void, voided, deleted, withdrawn, rejected, obsolete, inactive, superseded, retired,
  expired, old, archived, discontinued, scrapped
state_held: hold, on hold, held, blocked, suspended, paused, stopped, draft, quote, quoted, quotation, credit hold
cancelled: <state_cancelled>
cancelled_words: <flag_words>, <order>
held: <state_held>
held_words: <flag_words>, <order>
active: active, valid, in use, current, enabled
active_words: <flag_words>, routing, version

# Changeovers
previous: from, previous, prev
previous_words: <id>, job, part, item, product, family, order, type, group, class, colo[u]r
next: to, next
next_words: <previous_words>
changeover: <setup>, <change>
changeover_rare: time, <duration>
changeover_words: <time>, <duration>
first_setup: start, start up, initial [setup], first [setup], none, empty, idle, cold, begin
caption: >-  # what may stand above a grid and is no machine
  changeover[s], change over[s], setup[s], set up[s], time[s], matrix, grid, table, <machine>, for, on, of, by, in,
  <previous>, <next>, job[s], part[s], product[s], item[s], family, families, all, sheet, <reconfiguration>

# Calendars
days: "[week|work|working] day[s] [week]"
days_rare: when
date: date[s]
date_rare: holiday[s]
date_words: <dated>
last_day: last day
from: from, start[s], begin[s], open[s], since
from_words: <moment_words>, <shift>
to: to, end[s], until, close[s], finish
to_words: <from_words>
kind: kind, type, <status>
available: available, availability, is open, working, is working, is work[ing] day, active, enabled, <unavailable>
available_words: <flag_words>, <machine>
unavailable: unavailable, not available, closed, is holiday, is down, non working, blocked, off
period: period, every, repeat[s] [every]
break: break[s], lunch, pause[s], meal
break_words: <time>, <duration>, length, lunch, total, unpaid
break_from: <break> <from>, <from> <break>
break_from_words: <time>
break_to: <break> <to>, <to> <break>
break_to_words: <time>
not_a_machine: job, order, part
who: <person>, who, person or tool
who_rare: name[s]
who_words: <id>, <name>
closure: >-
  closed, closure[s], holiday[s], down time, maintenance, shut down[s], outage[s], stop[s], stoppage[s], repair[s],
  break down[s], failure, vacation[s], out of (order|service), <absence>
absence: absence[s], absent, leave, sick, sickness, illness, training, day off, pto
closed: <closure>, break[s], lunch, off, down, non working, not working, unavailable, not available, broken, away, ill
open: open, shift[s], work, working, <overtime>, regular, normal, roster, available
overtime: overtime, extra[s]
shift: shift
shift_name: day, night, early, late, morning, afternoon, evening
reason: reason, cause
for_ever: for ever
every_day: daily, every day, all [days|week], 24 per 7
working_days: week days, work[ing] days
weekend: week end[s]
all: all, any, every, default, shop, plant, general, (all|any|every|default) machine[s]
# These three have one entry for each day or month, in order. A beginning will do for a name.
weekday_names: monday, tuesday, wednesday weds, thursday, friday, saturday, sunday
weekday_letters: m, -, w, -, f, -, -
month_names: january, february, march, april, may, june, july, august, september, october, november, december
beside_days: from, on, every  # dropped beside the name of a day

# Machines
busy: busy, working, running, run, active
busy_rare: <power>
busy_words: <power>
idle: idle, standby
idle_words: <power>
power: power, consumption, kw, draw
in_service: active, available, enabled, in (use|service|operation), operational, online, usable, working, running, up
in_service_words: <flag_words>, <machine>
down: >-
  down, inactive, disabled, unavailable, offline, broken [down], out of (order|service|use), not (available|in
  use|working), blocked, [in|under] (repair|maintenance), decommissioned, sold, off
down_words: <flag_words>, <machine>
available_from: (<in_service>|back|free|ready) (from|on|at|after), (<down>|busy) (until|till|to), back in service
available_from_words: <dated>, time, <machine>
count: >-
  (<id>|<how_many>) (<machines>|<centres>|units), (<machine>|<centre>) <how_many>, count, how many, <machines>,
  <centres>
count_rare: <how_many>, units, number, parallel, copies
count_words: parallel, identical, available
how_many: count, qty, quantity, amount
group: group, type, kind, class, category, pool, department, cell, area, <centre>, <family>, capability, <operation>
group_words: <id>, <name>, <machine>, <centre>

# Settings
start: start, begin
start_words: plan, planning, horizon, schedule, <dated>, time
time_unit: time unit[s], unit[s] time
time_unit_rare: unit[s]
value: value

# Rows that are no data
total: "[sub] total[s], sum"
total_words: grand, job, part, order
note: note[s], source

# The names of sheets
progress_sheet: progress, wip, work in progress, confirmations, bookings, feedback, running, actuals
orders_sheet: order, demand, backlog, jobs, rush, urgent
calendars_sheet: <shifts_sheet>, roster, hours, overtime, availab, <closure>
shifts_sheet: calendar, shift, shifts
changeovers_sheet: changeover, setup, reconfig
resources_sheet: <person>, tools, tooling, dies, mo[u]lds, fixtures
machines_sheet: machines, resources, work cent, power, energ, equipment
materials_sheet: bom, bill[s] of material[s], components, assemblies, (product|part) structure
settings_sheet: setting, param, config, options, general
other_sheet: stock, inventory, archive, history, old, forecast, <state_done>, <state_cancelled>, <materials>

# Rules that are not read
buffer: buffer (size|capacity|limit|places|slots), max[imum] (buffer|wip), wip limit, blocking
predecessor: <after>, successor[s], precedence, (previous|prev|next) (op|operation|step|job|order|task)
materials: <materials_sheet>, parent, component[s], assembly, qty per, quantity per, child
per_cycle: <units_per_cycle>, <units_per_cycle_rare>, (<pieces>|qty) per (<whole_lot>|<whole_order>)

# What no plan depends on
harmless: >-
  <unit>, customer, client, buyer, planner, owner, contact, sales person, sales rep, <name>, text, comment[s], note[s],
  remark[s], instruction[s], drawing, dwg, currency, address, city, country, region, phone, email, project, material,
  colo[u]r, supplier, vendor, department, location, site, plant, <order_rare>, invoice, created [by|on|at],
  modified [by|on|at], order date, <reason>, manufacturer, brand, model, serial, row, index, readme,
  read me, help, info, cover, legend, customers, prices, <money>
harmless_words: <id>, <name>, <part>, <operation>, <machine>, <centre>, order, job, short, long, raw, list, unit, total
