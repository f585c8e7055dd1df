name: shifts_seqdep
overtaking: false
