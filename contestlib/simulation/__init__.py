"""Invented contests for any regulation, with the verdict that every line deserves."""

from contestlib.simulation.simulated import Simulated, simulate

__all__ = ["Simulated", "simulate"]
