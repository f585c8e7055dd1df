"""Plain data and the rules: instances, problems, schedules, the checker and lower bounds."""
