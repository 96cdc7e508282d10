"""What every layer needs: the error type, file access, the array type and the Numba decorator."""
