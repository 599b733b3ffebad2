"""Any answer on a map: what to draw, its colours, and the Leaflet page that draws it."""
