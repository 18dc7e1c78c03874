"""Mortality schedules for small places."""
