"""Map layers, read as sheets: GeoJSON, shapefiles, GeoPackages and KML."""
