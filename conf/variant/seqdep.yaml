name: seqdep
overtaking: false
