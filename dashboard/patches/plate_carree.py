"""GeoViews 1.15.1 cannot draw longitudes and latitudes with Cartopy 0.26, which Matplotlib 3.11 needs.

It reads a parameter `lon_0` that `PlateCarree` no longer has. Zero is right, since the central
longitude is now the prime meridian. Delete this once GeoViews has released its pull request 884.
"""

import cartopy.crs as ccrs


def install() -> None:
    if "lon_0" not in ccrs.PlateCarree().proj4_params:
        parameters = ccrs.CRS.proj4_params.fget
        ccrs.PlateCarree.proj4_params = property(lambda crs: {"lon_0": 0, **parameters(crs)})
