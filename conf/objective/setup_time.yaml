setup_time: 1
