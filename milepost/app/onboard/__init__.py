"""What runs on a vehicle, real or simulated."""
