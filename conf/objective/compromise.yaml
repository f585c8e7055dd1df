# the point of the front that is nearest to the ideal
decide: compromise
measures: null  # two or three, as in [tardiness,setup_time]
importance: null  # a weight for each measure, once it is scaled from 0 to 1
