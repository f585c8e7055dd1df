name: shifts_seqdep
