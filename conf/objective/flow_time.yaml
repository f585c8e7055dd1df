flow_time: 1
