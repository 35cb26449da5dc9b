"""What a visitor may set about the map, for every kind."""

from estimators.core.options import Option

BACKGROUND = Option(
    "background",
    "Background",
    "Streets from OpenStreetMap, or satellite imagery from Esri. Either needs the internet, and tells "
    "that service which area you view.",
    default="plain",
    choices={"plain": "No base map", "streets": "Streets", "imagery": "Imagery"},
)
COVARIATE = Option(
    "covariate", "Covariate on the map", "Show one in place of the map's layer.", longest=200
)
