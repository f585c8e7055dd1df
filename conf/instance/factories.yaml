# generated shops like factory
kind: factories
seed: 1  # odd ones are for development, and even ones for tests
jobs: 60  # orders; more of them take more weeks
wait_share: null  # of the steps, which have instance.max_wait; null is all
outside_share: null  # of the orders, which get a step at a supplier
lead_times: null  # the least and the most at the supplier; null is 1 to 3 working days, or shifts in a shop without a week
people_shifts: null  # 1 to 3: the shifts that setters and operators work on weekdays; null is always
deadlines: null  # how many orders get one
