"""What detectors and labelling tools write, with a module for each."""
