"""Our search for a head: a swarm of whole tours, each improved by taking stops out and putting their work back."""
