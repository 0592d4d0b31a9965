"""What a file says beside its grades: above all, what 0 and 1 mean."""
