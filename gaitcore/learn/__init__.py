"""Classifiers that tell gait phases from EMG."""
