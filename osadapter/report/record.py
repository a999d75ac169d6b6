"""A record and its spectrum."""

import numpy as np
from matplotlib.figure import Figure

from ..display.canvas import literal, panels, with_fonts
from ..motions.record import Record
from ..motions.spectra import response_spectrum
from ..tables.units import G


def draw_record(record: Record) -> Figure:
    figure, (motion, spectrum) = panels(2, height=2.6)
    motion.plot(np.arange(len(record.acceleration)) * record.dt, record.acceleration / G, lw=0.6)
    motion.set(xlabel="Time (s)", ylabel="Acceleration (g)", title=literal(record.name))
    periods = np.geomspace(0.04, 6, 200)
    spectrum.plot(periods, response_spectrum(record, periods).acceleration / G)
    spectrum.set(xlabel="Period (s)", ylabel="Sa at 5% damping (g)", xlim=(0, 6), ylim=0)
    return with_fonts(figure)
