"""Tcl scripts, in a real Tcl interpreter whose OpenSees commands go to the watched `ops`."""
