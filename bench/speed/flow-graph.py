"""Filters the two bands of an 8 Msps, 8-bit recording in GNU Radio, and does nothing more.

Prints the CPU seconds of the whole process, as they are counted for twinband.
"""
import sys
import time

from gnuradio import blocks, filter, gr

RATE_HZ = 8e6
BANDS_HZ = (2.88e6, 0.88e6)
TAPS = 96
DECIMATION = 16

low_pass = filter.firdes.low_pass(1, RATE_HZ, 200e3, 200e3)[:TAPS]
assert len(low_pass) == TAPS
graph = gr.top_block()
source = blocks.file_source(gr.sizeof_char, sys.argv[1], False)
to_float = blocks.char_to_float(1, 1)
graph.connect(source, to_float)
for band_hz in BANDS_HZ:
    band = filter.freq_xlating_fir_filter_fcf(DECIMATION, low_pass, band_hz, RATE_HZ)
    graph.connect(to_float, band, blocks.null_sink(gr.sizeof_gr_complex))

graph.run()
print(time.process_time())
