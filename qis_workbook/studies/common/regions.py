"""The 18 regions of geographical diversification, which the law took over from QIS5."""

REGIONS = {
    "northern_europe": "Northern Europe",
    "western_europe": "Western Europe",
    "eastern_europe": "Eastern Europe",
    "southern_europe": "Southern Europe",
    "central_asia": "Central and Western Asia",
    "eastern_asia": "Eastern Asia",
    "southern_asia": "South and South-Eastern Asia",
    "oceania": "Oceania",
    "northern_africa": "Northern Africa",
    "southern_africa": "Southern Africa",
    "northern_america": "Northern America without the United States",
    "central_america": "Caribbean and Central America",
    "eastern_south_america": "Eastern South America",
    "other_south_america": "Northern, southern and western South America",
    "north_east_us": "North-east United States",
    "south_east_us": "South-east United States",
    "mid_west_us": "Mid-west United States",
    "western_us": "Western United States",
}
