"""The machine in a physics engine: its file for MuJoCo, and a run of that."""
