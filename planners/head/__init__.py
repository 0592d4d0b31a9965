"""Planning for a head with several grippers, or with a waste chute. Only the controller uses it: it is not public."""
