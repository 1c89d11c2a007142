"""What a plant is: specs, carried states and Pyomo blocks. No clock, no files, no solver."""
