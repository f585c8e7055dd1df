"""The two genetic algorithms: the thesis's, and the memetic one."""
