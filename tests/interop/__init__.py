"""Tests against other people's programs. `make interop` installs those, and runs these as root."""
