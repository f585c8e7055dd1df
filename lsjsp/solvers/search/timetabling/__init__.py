"""The search for the sequence in which whole lots are timetabled, for shops with tight waits."""
