"""The one loop of all genetic algorithms, their chromosome, and the operators that fill its slots."""
