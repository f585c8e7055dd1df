# your own measure, which objective.function=FILE.function implies
function: ???  # FILE.function: a measure of your own, with objective.settings.NAME for its further arguments
function_weight: 1
