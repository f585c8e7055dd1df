"""Window packing: a bound on the makespan, from the time that a machine wastes at the ends of its windows."""
