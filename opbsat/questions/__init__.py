"""Each question chooses a method, then runs read, encode, solve, decode, check."""
