"""Maps that are a detector's boxes: read, laid over the tray's cells, checked for fit, and graded."""
