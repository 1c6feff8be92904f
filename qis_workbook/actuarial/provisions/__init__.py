"""Technical provisions: best estimates, surrender values, the interest scenario and the risk margin."""
