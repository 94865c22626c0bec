"""Simulation studies. Each module prints its section of docs/evidence.md when run with -m."""
