"""Settings of the instructor's pages."""

# Lightness and chroma of each shade of the one accent colour.
_SHADES = {
    "50": "97.5% .014",
    "100": "94% .03",
    "200": "89% .055",
    "300": "81% .09",
    "400": "72% .13",
    "500": "61% .16",
    "600": "51% .17",
    "700": "45% .155",
    "800": "39% .13",
    "900": "33% .1",
    "950": "25% .07",
}

UNFOLD = {
    "SITE_TITLE": "Coursepath",
    "SITE_HEADER": "Coursepath",
    "COLORS": {"primary": {weight: f"oklch({shade} 255)" for weight, shade in _SHADES.items()}},
}
