name: shifts
overtaking: false
