"""Schedules, and what can be read off one."""
