"""Geography: outlines and towns for maps, grids of cells, rasters and population."""
