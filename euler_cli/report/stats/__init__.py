"""`euler stats`: the range, mean and spread of each angle."""
