"""The spatial model: clearness between the stations, in the normals and in real periods."""
