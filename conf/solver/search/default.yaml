# The constants of ga's searches. Heats are temperatures, in mean lengths of an operation; each child draws its own
# near them. A stride is a few milliseconds of search, counted in evaluations.

# The parts, for measuring what each contributes. Annealing still runs where no other search can.
tabu: true
annealing: true
packing: true
timetabling: true  # where most waits are tight, move lots with their whole routes
justification: true
batching: true  # ordering whole batches, also as relaxed starts for packing; single lots alternate and pay for it
projection: true  # in a very large shop, seek times that end at the bound; single moves change them slowly
splitting: true  # begin with few lots and halve them, so that more freedom does not slow the search
priorities: true  # under tardiness and flow time, settle the jobs' ranks first; single moves change them slowly
descent: true  # search on from the best while that gains; without it, children are bred from the beginning

# Strides for each child, as a factor on what the shop's size asks for.
effort: 2.0  # annealing alone, which gains most from long searches
tabu_effort: 0.15  # tabu search; it settles soon, so many children pay more
pack_effort: 2.0
justify_effort: 7.0  # classic shops with resources; a child must cool slowly, and still leave time for others
timetable_effort: 2.0
bounding: 0.04  # the most of the budget that goes to the bounds under windows, and on tardiness and flow time
lot_worth: 0.0003  # of the objective, that a lot has to gain in a large shop with alternative machines and calendars
coarse_share: 0.98  # of the budget in a large shop with dates, for a rough-cut plan, packing and one annealing; 0 turns it off
fixed_count_share: 0.85  # of a tiny shop's children under windows, that keep their number of lots; a search would merge the one that is needed
consistent_share: 0.85  # of the budget for variable lots, in which they keep their size; the order settles far sooner

coarse_heat: 0.7  # of the rough-cut plan; more loses the order of due dates that it begins with

tabu_share: 0.65  # of a child's effort; the rest anneals the lot sizes
tabu_tenure: 4  # the least; longer ones lose the good region

justify_share: 0.4  # of a child's effort, where annealing has lots to size or machines to choose first
justify_heat: 1.0  # high, since every path that is nearly the longest adds to the cost
justify_cold: 0.06

timetable_heat: 0.8  # high, since one lot in another place shifts all that follow
timetable_cold: 0.25

anneal_heat: 0.063  # enough to pass a neighbour, and too little to lose the parents' order
anneal_cold: 0.005
sum_heat: 0.32  # a sum over jobs has higher barriers than a makespan
resize_share: 0.3  # of the moves: units between lots
insert_share: 0.1  # of the moves where changes cost: a job is taken out, and inserted where its machines are free
revert_share: 0.25  # of the moves where changes cost: an operation or a job goes back to where the earlier plan had it

pack_heat: 0.16  # times the root of the operations that a window holds
pack_cold: 0.02
pack_cooling: 0.5  # of the effort; the rest squeezes, which finds the last units
transfer_share: 0.17  # of the moves: units between lots
swap_share: 0.34  # of the moves: two operations, which keeps full windows nearly full
price_rise: 0.22  # of an overrun that persists, so that the search leaves it ...
price_fall: 0.055  # ... and of every price, so that it may come back
repricing: 6.0  # moves for each operation between two such changes
screening: 2.0  # temperatures that a move may seem to cost and still be tried; most fail, and trying is dear
squeeze_heat: 0.0012  # only prices move a squeezed search
squeeze_rise: 0.1
squeeze_fall: 0.005  # slow, since the few overruns that are left keep returning

batch_share: 0.6  # of the budget without shifts, at the most, for ordering whole batches
sketch_effort: 1.2  # strides of that under shifts, for each one of packing
sketch_share: 0.3  # of a large shop's descents that get a new relaxed start
sketch_heat: 0.05  # low, to keep that start's batches
sketch_ambition: 0.15  # the share of what the best loses to windows that such a start saves; too short a one jams
evening: 1.0  # how far idle machines are stretched to the busiest one's length, which spreads their room

extreme_share: 0.8  # of a front's budget, for each measure alone; a large shop's points all descend from those
trade_heat: 0.03  # between the extremes; low, since a child has too little time to recover from more
