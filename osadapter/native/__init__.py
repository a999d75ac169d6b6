"""The native solver. Workers import `tape` from here, so this file imports nothing."""
