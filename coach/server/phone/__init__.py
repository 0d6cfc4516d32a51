"""The second, HTTPS port: for a phone that is a page's camera, and for pupils' phones in the studio."""
