# Run in each sample's interpreter before the script. ::osadapter::ask calls back into Python.

namespace eval ::osadapter {
    # The script's innermost file and line. The frames of these procedures have no file.
    proc place {} {
        for {set n [expr {[info frame] - 1}]} {$n > 0} {incr n -1} {
            set frame [info frame $n]
            if {[dict exists $frame file]} {
                return [list [dict get $frame file] [dict get $frame line]]
            }
        }
        return {{} 0}
    }

    # An OpenSees command. The answer is its result, and whether its last word is a body to run.
    proc bind {name} {
        proc ::$name args [format {
            lassign [::osadapter::ask command {*}[::osadapter::place] %s {*}$args] result body
            # Unlike uplevel, this keeps the body's line numbers.
            if {$body} {tailcall eval [lindex $args end]}
            return $result
        } $name]
    }

    # Stands before each `set` that a study's value may take the place of.
    proc assign {site command name args} {
        if {[llength $args] == 1} {set args [list [ask value $site [lindex $args 0]]]}
        uplevel 1 [list $command $name {*}$args]
    }
}

# Python does not see what Tcl does with files, so these commands report to it.
foreach name {source open file glob cd exec} {
    rename $name ::osadapter::own_$name
    proc $name args [format {
        set call [::osadapter::ask files {*}[::osadapter::place] %s {*}$args]
        if {[llength $call]} {uplevel 1 [linsert $call 0 ::osadapter::own_%s]}
    } $name $name]
}
unset name

# `catch` must not hide a command that OpenSees has and that is not bound here.
proc unknown {name args} {
    if {![auto_load $name]} {::osadapter::ask command {*}[::osadapter::place] $name {*}$args}
    uplevel 1 [list $name {*}$args]
}

rename after ::osadapter::own_after
proc after args {if {[llength $args] > 1} {::osadapter::own_after {*}$args}}
proc exit {{status 0}} {::osadapter::ask exit $status}
interp alias {} quit {} exit
interp alias {} pset {} set
proc getPID {} {return 0}
proc getNP {} {return 1}
