"""Private kernels: arrays in, arrays out, time along the last axis."""
