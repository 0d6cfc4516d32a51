"""A phone as the camera. It reaches only a second, HTTPS port, which passes its frames on to one page."""
