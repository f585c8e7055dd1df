name: seqdep
