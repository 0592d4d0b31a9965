"""Our search for one gripper: the paper's swarm, with assignment and local search."""
