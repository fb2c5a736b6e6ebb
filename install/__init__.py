"""What run.py needs before contestlib is installed. Only the standard library may be used here."""
