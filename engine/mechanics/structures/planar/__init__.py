"""An unguyed pole between two equal, level spans, with the wind along their bisector. Deflections are small.

Use it to solve thousands of weathers, spans and angles at once, as the studies of risk and of equivalent MRI do. Guys,
unequal spans and wind from other sides need `general`, against which this is tested.
"""
