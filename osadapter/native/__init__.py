"""The native solver. Workers import `recording` from here, so this file imports nothing."""
