"""Added to a real site by the fault tests: jobs that wait or die on demand, and routes that start them."""
