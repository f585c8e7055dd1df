name: shuffle
_command_: [node, shuffle.js]  # a program, and its arguments; files beside this YAML are found and versioned
_ready_: true  # it says when it has started up, and the clock starts then
tries: 2000  # other keys reach it in run.json
lots: 3
