name: shifts
