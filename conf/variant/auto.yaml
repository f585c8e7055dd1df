name: basic  # for a file: seqdep if it has changeovers, and shifts if it has a shift_length
