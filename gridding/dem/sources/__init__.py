"""From files of any format to pieces: rasters of heights as they are stored."""
