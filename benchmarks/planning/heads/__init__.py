"""Planning for heads with several grippers, and for rigs with a chute."""
