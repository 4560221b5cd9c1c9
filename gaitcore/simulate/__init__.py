"""Simulated walking and EMG with known truth."""
