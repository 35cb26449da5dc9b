"""All that reaches past the public API of Panel and Bokeh. Each file gives its reason.

Importing one changes nothing. Those with an `install` change the whole process, so only a server calls it.
The exception is `plate_carree`, which mends a fault of GeoViews when the first georeferenced map is made.
"""
