"""The figures and plots of docs/planning-measurements.md."""
